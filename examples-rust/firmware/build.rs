//! Hands the linker the board's memory map, and the scripts of the runtime and of defmt.

use std::env;

fn main() -> Result<(), env::VarError> {
    let (root, arch) = (env::var("CARGO_MANIFEST_DIR")?, env::var("CARGO_CFG_TARGET_ARCH")?);
    println!("cargo::rerun-if-changed=memory");
    println!("cargo::rustc-link-search={root}/memory/{arch}");
    println!("cargo::rustc-link-arg-bins=-Tlink.x");
    println!("cargo::rustc-link-arg-bins=-Tdefmt.x");
    Ok(())
}
