//! Doc comments, as a C reader needs them.

use anyhow::{Result, ensure};
use syn::{Attribute, Expr, ExprLit, Lit, parse_quote};

/// The lines of an item's doc comment, without Rust examples or link brackets. None is an error.
pub fn lines(attributes: &[Attribute], item: &str) -> Result<Vec<String>> {
    let mut lines: Vec<String> = Vec::new();
    let mut in_example = false;
    for line in attributes.iter().filter_map(text) {
        if line.trim_start().starts_with("```") {
            in_example = !in_example;
        } else if !in_example && !line.starts_with(" # Example") {
            lines.push(without_links(&line));
        }
    }
    lines.dedup_by(|a, b| a.is_empty() && b.is_empty());
    lines.pop_if(|line| line.is_empty());
    ensure!(!lines.is_empty(), "{item} has no doc comment");
    Ok(lines)
}

/// The same lines, as the only attributes that cbindgen is to see.
pub fn attributes(attributes: &[Attribute], item: &str) -> Result<Vec<Attribute>> {
    let lines = lines(attributes, item)?;
    Ok(lines.iter().map(|l| parse_quote!(#[doc = #l])).collect())
}

fn text(attribute: &Attribute) -> Option<String> {
    let pair = attribute.meta.require_name_value().ok()?;
    match &pair.value {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) if pair.path.is_ident("doc") => {
            Some(text.value())
        }
        _ => None,
    }
}

fn without_links(line: &str) -> String {
    let link =
        line.split_once("[`").and_then(|(before, rest)| Some((before, rest.split_once("`]")?)));
    let Some((before, (name, after))) = link else {
        return line.to_owned();
    };
    let target = after.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    let after = target.map_or(after, |(_, rest)| rest);
    format!("{before}`{name}`{}", without_links(after))
}

/// Folds each comment of one line, to which cbindgen gives three, and drops `struct` from uses.
pub fn tidy(header: &str) -> String {
    let lines: Vec<&str> = header.lines().collect();
    let mut rest = lines.as_slice();
    let mut tidied = String::new();
    loop {
        rest = match rest {
            [open, text, close, rest @ ..] if open.trim() == "/**" && close.trim() == "*/" => {
                tidied += &format!("{open}{} */\n", text.trim().trim_start_matches('*'));
                rest
            }
            [line, rest @ ..] if line.starts_with("typedef") => {
                tidied += &format!("{line}\n");
                rest
            }
            [line, rest @ ..] => {
                tidied += &format!("{}\n", line.replace("struct bdq_", "bdq_"));
                rest
            }
            [] => return tidied,
        }
    }
}
