//! Markdown tables, printed and written into the manual.

use crate::abi::ROOT;
use std::{fs, process::Command};

pub struct Page {
    /// Whether to rewrite the tables and plots of the manual.
    pub write: bool,
    pub print: bool,
}

impl Page {
    /// Replaces the table after `<!-- table: name -->`. The first row is the heading, and the first
    /// `words` columns are set to the left.
    pub fn table(&self, name: &str, words: usize, rows: &[Vec<String>]) {
        self.table_in("performance.md", name, words, rows);
    }

    pub fn table_in(&self, file: &str, name: &str, words: usize, rows: &[Vec<String>]) {
        let rule = (0..rows[0].len()).map(|i| if i < words { "---" } else { "---:" }.into());
        let mut rows = rows.to_vec();
        rows.insert(1, rule.collect());
        let table: String = rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
        if self.print {
            println!("{table}");
        }
        if self.write {
            let path = format!("{ROOT}/docs/{file}");
            let marker = format!("<!-- table: {name} -->\n");
            let page = fs::read_to_string(&path).expect("the page can be read");
            let (before, rest) = page.split_once(&marker).expect("the page has the table's marker");
            let after: String =
                rest.split_inclusive('\n').skip_while(|line| line.starts_with('|')).collect();
            fs::write(path, format!("{before}{marker}{table}{after}")).expect("a writable page");
        }
    }

    /// The cells of the row that begins with `first`, as a page has it now.
    pub fn row_in(&self, file: &str, first: &str) -> Option<Vec<String>> {
        let page = fs::read_to_string(format!("{ROOT}/docs/{file}")).ok()?;
        let row = page.lines().find(|line| line.starts_with(&format!("| {first} |")))?;
        Some(cells(row[1..row.len() - 1].split('|').map(str::trim)))
    }

    pub fn plot(&self, name: &str, chart: &bdq_chart::Chart) {
        if self.write {
            let svg = chart.svg().expect("the times can be drawn");
            fs::write(format!("{ROOT}/docs/figures/{name}.svg"), svg).expect("a writable plot");
        }
    }

    pub fn machine(&self) {
        let cpu = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let field = |name| {
            let line = cpu.lines().find(|line| line.starts_with(name));
            line.and_then(|line| line.split_once(": ")).map_or("unknown", |(_, value)| value)
        };
        let widest = ["avx512f", "avx2"].into_iter().find(|set| field("flags").contains(set));
        let processor = format!(
            "{}, family {}, {}",
            field("model name"),
            field("cpu family"),
            widest.unwrap_or(std::env::consts::ARCH)
        );
        let version = |tool| {
            let output = Command::new(tool).arg("--version").output();
            let text = output.map(|output| output.stdout).unwrap_or_default();
            String::from_utf8_lossy(&text).lines().next().unwrap_or("unknown").to_owned()
        };
        let heading = cells(["processor", "Rust", "C and C++"]);
        self.table("machine", 3, &[heading, vec![processor, version("rustc"), version("cc")]]);
    }
}

pub fn cells<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    texts.into_iter().map(String::from).collect()
}

/// A time in nanoseconds, to about three digits.
pub fn time(ns: f64) -> String {
    let (value, unit) = match ns {
        ..1e3 => (ns, "ns"),
        ..1e6 => (ns / 1e3, "µs"),
        _ => (ns / 1e6, "ms"),
    };
    format!("{value:.*} {unit}", usize::from(value < 10.0) + usize::from(value < 100.0))
}

/// The nanoseconds that [`time`] wrote.
pub fn nanoseconds(text: &str) -> Option<f64> {
    let (value, unit) = text.split_once(' ')?;
    let (_, scale) = [("ns", 1.0), ("µs", 1e3), ("ms", 1e6)].into_iter().find(|u| u.0 == unit)?;
    Some(value.parse::<f64>().ok()? * scale)
}

/// A count, with commas between thousands.
pub fn count(n: u32) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", count(n / 1000), n % 1000) }
}
