//! See [`jpak_fuzz::archive`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(archive);
