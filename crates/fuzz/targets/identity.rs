//! See [`jpak_fuzz::identity`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(identity);
