//! The version macros.

/// `BDQ_VERSION` and its parts. This tool shares the workspace's version with the library.
pub fn macros() -> String {
    format!(
        "
/** The version of this header, as a string and in parts. */
#define BDQ_VERSION \"{}\"
#define BDQ_VERSION_MAJOR {}
#define BDQ_VERSION_MINOR {}
#define BDQ_VERSION_PATCH {}
",
        env!("CARGO_PKG_VERSION"),
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    )
}
