//! See [`jpak_fuzz::recipe`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(recipe);
