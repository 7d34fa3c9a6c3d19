//! Lists the error codes.

#![allow(clippy::print_stdout)]

fn main() {
    for code in jpak_base::Code::ALL {
        println!("{:2} {code}", code.number());
    }
}
