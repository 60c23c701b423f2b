//! Turns Cargo's static library into one that exports only `bdq_*`. Cargo's own would replace the
//! C library's `sqrt` or `memcpy`, and collide with any other Rust library in the program.
//!
//! It is in Rust so that CMake can run it on a host with no shell. It needs GNU binutils for ELF.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [raw, sealed, rest @ ..] = &arguments[..] else {
        eprintln!("usage: seal RAW.a SEALED.a [TOOL_PREFIX [LD_FLAG...]]");
        return ExitCode::FAILURE;
    };
    let (prefix, ld_flags) =
        rest.split_first().map_or(("", rest), |(prefix, flags)| (prefix, flags));
    let tools = Tools { prefix, scratch: format!("{sealed}.parts").into() };
    let result = tools.seal(raw.as_ref(), sealed.as_ref(), ld_flags);
    let _ = fs::remove_dir_all(&tools.scratch);
    result.map_or_else(
        |error| {
            eprintln!("seal: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

struct Tools<'a> {
    prefix: &'a str,
    scratch: PathBuf,
}

impl Tools<'_> {
    fn seal(&self, raw: &Path, sealed: &Path, ld_flags: &[String]) -> Result<()> {
        fs::create_dir_all(&self.scratch)?;
        let object = self.scratch.join("bdq.o");
        let roots = self.options(raw, "--undefined=", |binding, section, name| {
            binding == "GLOBAL" && section != "UND" && name.starts_with("bdq_")
        })?;
        if roots.is_empty() {
            return Err(format!("{} defines no bdq_* symbol", raw.display()).into());
        }
        let mut ld = self.tool("ld");
        ld.args(ld_flags).args(["--relocatable", "--gc-sections", &self.in_file(&roots)?]);
        run(ld.arg("-o").arg(&object).arg(raw))?;

        let mut objcopy = self.tool("objcopy");
        objcopy.args(["--wildcard", "--keep-global-symbol=bdq_*", "--strip-debug"]);
        objcopy.args(["--remove-section=.llvmbc", "--remove-section=.llvmcmd"]);
        // A bare-metal C library has no note on the stack, and ld warns if only some objects have one.
        if self.prefix.ends_with("-eabi-") || self.prefix.ends_with("-elf-") {
            objcopy.arg("--remove-section=.note.GNU-stack");
        }
        run(objcopy.arg(&object))?;

        // Discarded code leaves its undefined symbols behind. Local ones stay, for profilers.
        let unused =
            self.options(&object, "--strip-unneeded-symbol=", |_, section, _| section == "UND")?;
        run(self.tool("objcopy").arg(self.in_file(&unused)?).arg(&object))?;

        let archive = self.scratch.join("libbdq.a");
        run(self.tool("ar").arg("rcsD").arg(&archive).arg(&object))?;
        Ok(fs::rename(archive, sealed)?)
    }

    fn tool(&self, name: &str) -> Command {
        Command::new(format!("{}{name}", self.prefix))
    }

    /// A line with `option` for each symbol that is `wanted`, by its binding, section and name.
    /// It uses readelf, because nm misses the symbols of an object that also holds LLVM bitcode.
    fn options(
        &self,
        file: &Path,
        option: &str,
        wanted: fn(&str, &str, &str) -> bool,
    ) -> Result<String> {
        let table = run(self.tool("readelf").args(["--wide", "--syms"]).arg(file))?;
        let line = |row: &str| match row.split_whitespace().collect::<Vec<_>>()[..] {
            [_, _, _, _, binding, _, section, name, ..] if wanted(binding, section, name) => {
                Some(format!("{option}{name}\n"))
            }
            _ => None,
        };
        Ok(table.lines().filter_map(line).collect())
    }

    /// Gives the argument that reads these options, which may be too many for a command line.
    fn in_file(&self, options: &str) -> Result<String> {
        let path = self.scratch.join("options");
        fs::write(&path, options)?;
        Ok(format!("@{}", path.display()))
    }
}

fn run(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run {name}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{name} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
