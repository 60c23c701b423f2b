//! Writes `include/bdq.h`.
//!
//! cbindgen expands no macros and has its own names for generic types. So this tool reads the
//! source, spells out each precision under its C name, and hands cbindgen the result.
//! It finds every item by itself: a new model needs no change here.

mod constants;
mod cost;
mod docs;
mod interface;
mod source;
#[cfg(test)]
mod tests;
mod version;
mod work_len;

use anyhow::{Context, Result};
use source::Source;
use std::{fs, path::Path};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
const HEADER: &str = "include/bdq.h";

fn main() -> Result<()> {
    let root = Path::new(ROOT);
    let header = header(&Source::read(root)?)?;
    fs::write(root.join(HEADER), header).context(HEADER)
}

fn header(source: &Source) -> Result<String> {
    let flat = tempfile::Builder::new().suffix(".rs").tempfile()?;
    let items = [constants::limits(source)?, constants::statuses(), interface::items(source)?];
    fs::write(&flat, items.concat())?;

    let config = cbindgen::Config {
        language: cbindgen::Language::C,
        header: Some(include_str!("preamble.h").trim_end().into()),
        include_guard: Some("BDQ_H".into()),
        no_includes: true,
        sys_includes: ["stdbool.h", "stddef.h", "stdint.h"].map(Into::into).into(),
        after_includes: Some(version::macros() + &work_len::macros(source)?),
        cpp_compat: true,
        usize_is_size_t: true,
        style: cbindgen::Style::Both,
        ..Default::default()
    };

    let mut text = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src(flat.path()).generate()?.write(&mut text);
    Ok(docs::tidy(&String::from_utf8(text)?))
}
