//! Prints the defmt log of a program, a line for each frame.

use anyhow::{Context, Result, bail};
use defmt_decoder::{DecodeError, Table};
use std::{env, fs};

fn main() -> Result<()> {
    let [_, elf, log] = &env::args().collect::<Vec<_>>()[..] else {
        bail!("usage: decode ELF LOG");
    };
    let read = |path: &String| fs::read(path).with_context(|| path.clone());
    let table = Table::parse(&read(elf)?)?.with_context(|| format!("{elf} has no defmt table"))?;
    let mut decoder = table.new_stream_decoder();
    decoder.received(&read(log)?);
    loop {
        match decoder.decode() {
            Ok(frame) => println!("{}", frame.display(false)),
            Err(DecodeError::UnexpectedEof) => return Ok(()),
            Err(DecodeError::Malformed) => bail!("{log} has a frame that {elf} did not write"),
        }
    }
}
