//! See [`jpak_fuzz::secret`].
#![cfg_attr(fuzzing, no_main)]

jpak_fuzz::main!(secret);
