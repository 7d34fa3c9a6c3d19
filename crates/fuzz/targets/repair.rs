//! See [`jpak_fuzz::repair`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(repair);
