//! See [`jpak_fuzz::records`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(records);
