//! Values of flags, as people type them.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// Parses a number of bytes, perhaps with a unit as zstd has them: `512M`, `1.5G`, `4 GiB`.
pub(crate) fn size(text: &str) -> Result<u64, &'static str> {
    scaled(text, 1024, &["", "B", "IB"], "give a number of bytes, or of K, M, G or T, as in 1.5G")
}

/// Parses a number of pixels, where `100M` is a hundred million.
pub(crate) fn pixels(text: &str) -> Result<u64, &'static str> {
    scaled(text, 1000, &["", "P", "PX"], "give a number of pixels, or of K, M or G, as in 100M")
}

/// Parses a share of recovery data: `5`, `0.5` or `5%`.
pub(crate) fn recovery(text: &str) -> Result<jpak::Recovery, &'static str> {
    let percent = text.trim().trim_end_matches('%').parse().ok();
    percent.and_then(jpak::Recovery::percent).ok_or("give a number of per cent, from 0 to 100")
}

/// A number, then perhaps a prefix for a power of `base`, and one of the `units`.
fn scaled(text: &str, base: u128, units: &[&str], hint: &'static str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_uppercase();
    let end = text.find(|letter: char| !letter.is_ascii_digit() && letter != '.');
    let (number, unit) = text.split_at(end.unwrap_or(text.len()));
    let mut prefixes = ["", "K", "M", "G", "T"].iter().zip(0..);
    let has = |prefix| unit.trim().strip_prefix(prefix).is_some_and(|unit| units.contains(&unit));
    let (_, power) = prefixes.find(|(prefix, _)| has(**prefix)).ok_or(hint)?;

    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    // Without a prefix, the point of 1.000 may well separate thousands.
    if power == 0 && !fraction.is_empty() {
        return Err(hint);
    }
    let digits: u128 = [whole, fraction].concat().parse().or(Err(hint))?;
    let divisor = 10u128.checked_pow(fraction.len() as u32).ok_or(hint)?;
    let value = digits.checked_mul(base.pow(power)).map(|value| value / divisor);
    value.and_then(|value| value.try_into().ok()).ok_or("it is too large")
}

/// Parses one of `choices`, in any letter case if the flag allows that.
pub(crate) fn choice<T: Clone + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (impl Into<PossibleValue>, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices = Vec::from_iter(choices.into_iter().map(|(name, value)| (name.into(), value)));
    PossibleValuesParser::new(choices.iter().map(|(name, _)| name.clone())).try_map(move |text| {
        let chosen = choices.iter().find(|(name, _)| name.matches(&text, true));
        chosen.map(|(_, value)| value.clone()).ok_or("there is no such choice")
    })
}

/// A pattern for paths, in which `*` matches slashes too.
pub(crate) fn glob(text: &str) -> Result<globset::GlobMatcher, globset::Error> {
    let text = text.strip_prefix("./").unwrap_or(text).trim_end_matches('/');
    globset::Glob::new(text).map(|glob| glob.compile_matcher())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        let texts = ["7", "2k", "3MB", "4 GiB", "1.5G", ".5 m", "2T"];
        let sizes = [7, 2048, 3 << 20, 4 << 30, 3 << 29, 1 << 19, 2 << 40];
        assert_eq!(texts.map(size), sizes.map(Ok));
        let wrong = ["", "M", ".G", "1,5G", "1.000", "1.2.3K", "-1", "4 GX", "99999999999G"];
        assert!(wrong.iter().all(|text| size(text).is_err()));
    }

    #[test]
    fn pixels_are_in_powers_of_1000() {
        assert_eq!(["100M", "12.5 MP", "640"].map(pixels), [100_000_000, 12_500_000, 640].map(Ok));
    }
}
