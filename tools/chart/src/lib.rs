//! Charts and tables as small SVG files. The same data always gives the same bytes.
//!
//! ```
//! use bdq_chart::{Chart, Series};
//!
//! let svg = Chart::new("Mean wait of M/M/1", "load", "wait")
//!     .log_y()
//!     .with(Series::line("exact", [0.1, 0.5, 0.9].map(|x| (x, x / (1.0 - x)))))
//!     .with(Series::points("simulated", [(0.5, 1.02)]).error_bars([(0.97, 1.07)]))
//!     .svg()?;
//! assert!(svg.starts_with("<svg"));
//! # Ok::<(), anyhow::Error>(())
//! ```

#![deny(missing_docs)]

mod axis;
mod canvas;
mod chart;
mod series;
mod table;

pub use chart::Chart;
pub use series::Series;
pub use table::table;
