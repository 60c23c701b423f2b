//! The command, run as a user runs it.

mod columns;
mod flags;
mod formats;
mod logs;

use serde_json::Value;
use std::io::Write;
use std::process::{Command, Stdio};

struct Run {
    code: i32,
    out: String,
    err: String,
}

/// Runs the words of a command line, with `input` on standard input.
fn run(words: &[&str], input: &[u8]) -> Run {
    let mut child = Command::new(env!("CARGO_BIN_EXE_bdq"))
        .args(words)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A refusal may come before all of the input is read.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

fn json(line: &str, input: &[u8]) -> Value {
    let run = run(&words(&format!("{line} --json")), input);
    assert_eq!(run.code, 0, "{line}: {}", run.err);
    serde_json::from_str(&run.out).unwrap()
}

#[track_caller]
fn assert_refused(line: &str, input: &[u8], code: i32, cause: &str) {
    let run = run(&words(line), input);
    assert!(run.code == code && run.err.contains(cause), "{line}: {}: {}", run.code, run.err);
    assert_eq!(run.out, "");
}

#[track_caller]
fn assert_near(got: &Value, want: f64, share: f64) {
    assert!((got.as_f64().unwrap() - want).abs() <= share * want, "{got}, not {want}");
}

#[track_caller]
fn assert_says(remarks: &Value, words: &str) {
    assert!(remarks.to_string().contains(words), "{remarks}");
}
