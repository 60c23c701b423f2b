//! Each function's cost, from the table that the benchmark writes into the manual.

use anyhow::{Context, Result};

pub const PAGE: &str = "docs/cost.md";

/// The line that ends the comment of the function `name`.
pub fn line(page: &str, name: &str) -> Result<String> {
    let base = name.trim_end_matches("_f32");
    let rest = page.split_once(&format!("\n| `{base}` |")).map_or("", |(_, rest)| rest);
    let mut cells = rest.lines().next().unwrap_or_default().split('|').map(str::trim);
    let class = cells.next().unwrap_or_default();
    let time = (cells.nth(usize::from(base != name)).filter(|time| !time.is_empty()))
        .with_context(|| format!("{PAGE} has no time for {name}: run `make cost-page`"))?;
    let time = time.replace('µ', "u");
    // A search tries few inputs of a function this slow, so it is the likeliest to miss a slower one.
    Ok(if class == "long-running" {
        format!(" Cost: {class}. A call can take {time} or more.")
    } else {
        format!(" Cost: {class}. Slowest known call: {time}.")
    })
}
