//! See [`jpak_fuzz::wrapper`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(wrapper);
