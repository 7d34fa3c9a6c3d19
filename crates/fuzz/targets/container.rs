//! See [`jpak_fuzz::container`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(container);
