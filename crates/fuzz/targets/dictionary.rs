//! See [`jpak_fuzz::dictionary`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(dictionary);
