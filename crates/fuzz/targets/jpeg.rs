//! See [`jpak_fuzz::jpeg`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(jpeg);
