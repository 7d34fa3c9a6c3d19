//! The library's version.

use std::ffi::c_char;

/// The version of this header: 10000 times the major number, 100 times the minor, and the patch.
pub const JPAK_VERSION_NUMBER: u32 = 101;

/// The version of the library that is running, as `JPAK_VERSION_NUMBER` counts it.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_version_number() -> u32 {
    JPAK_VERSION_NUMBER
}

/// The same as a static string, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn jpak_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_number_is_the_version_of_the_package() {
        let parts = env!("CARGO_PKG_VERSION").split(['.', '-']).take(3);
        let number = parts.fold(0, |number, part| 100 * number + part.parse::<u32>().unwrap());
        assert_eq!(super::JPAK_VERSION_NUMBER, number, "set it, and write the header again");
    }
}
