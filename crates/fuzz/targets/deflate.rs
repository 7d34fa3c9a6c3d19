//! See [`jpak_fuzz::deflate`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(deflate);
