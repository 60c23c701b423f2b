//! `make bench`: the library, through its C ABI, against rivals built for this processor.

mod abi;
mod erlang;
mod forecasts;
mod gate;
mod page;
mod questions;
mod ratios;
mod scaling;
mod slowest;
mod steady;
mod timing;
mod transient;

use abi::Build;
use page::Page;
use std::process::ExitCode;
use timing::Bench;

type Part = fn(&Bench, &Page);

fn main() -> ExitCode {
    let (mut parts, mut paths, mut write, mut timed) = (Vec::<Part>::new(), false, false, true);
    let mut has_own_page = false;
    for argument in std::env::args().skip(1) {
        match argument.as_str() {
            "questions" => parts.push(questions::run),
            "ratios" => parts.push(ratios::run),
            "crates" => parts.push(erlang::crates),
            "scaling" => parts.push(scaling::run),
            "forecasts" => parts.push(forecasts::run),
            "slowest" => {
                parts.push(slowest::run);
                has_own_page = true;
            }
            "--paths" => paths = true,
            "--write" => write = true,
            "--check" => timed = false,
            // Cargo adds this.
            "--bench" => {}
            _ => {
                eprintln!(
                    "no part is named {argument}: try questions, ratios, crates, scaling, forecasts or slowest"
                );
                return ExitCode::FAILURE;
            }
        }
    }
    let mut builds = vec![Build::load("default", ".")];
    if paths {
        builds.extend([Build::load("AVX2", "avx2"), Build::load("scalar", "scalar")]);
    }
    let (bench, page) = (Bench { builds, timed }, Page { write: write && timed, print: timed });
    // The performance page names the machine of its own figures.
    Page { write: page.write && !has_own_page, ..page }.machine();
    parts.iter().for_each(|part| part(&bench, &page));
    ExitCode::SUCCESS
}
