use super::*;

const MODEL: &str = r#"
    /// A model. See [`Other`](crate::Other).
    ///
    /// ```
    /// rust_only();
    /// ```
    #[repr(C)]
    pub struct SplitMergeParams<T> {
        /// Its rates.
        pub rates: *const T,
    }
    /// Solves it.
    #[unsafe(export_name = twin!("bdq_solve"))]
    unsafe extern "C" fn solve(model: *const SplitMergeParams<Real>, t: Real) -> u32 {}
    work_len! {
        /// Its work.
        BDQ_MODEL_WORK_LEN(a, b) = (a + 1) * b;
        core_value(a, b)
    }
"#;

fn header_of(path: &str, text: &str) -> Result<String> {
    let mut source = Source::default();
    source.costs = "\n| `bdq_solve` | constant | 2 µs | 3 ns |\n".into();
    source.add_file(path, text)?;
    header(&source)
}

fn fault_of(text: &str) -> String {
    format!("{:#}", header_of("ffi/src/real/model.rs", text).unwrap_err())
}

#[test]
fn the_committed_header_is_current() -> Result<()> {
    let root = Path::new(ROOT);
    let current = header(&Source::read(root)?)? == fs::read_to_string(root.join(HEADER))?;
    assert!(current, "{HEADER} is stale: run `make header`");
    Ok(())
}

#[test]
fn a_new_model_appears_in_both_precisions() -> Result<()> {
    let header = header_of("ffi/src/real/model.rs", MODEL)?;
    for line in [
        "/** A model. See `Other`. */",
        "Cost: constant. Slowest known call: 2 us.\n */\nuint32_t bdq_solve(",
        "Cost: constant. Slowest known call: 3 ns.\n */\nuint32_t bdq_solve_f32(",
        "const float *rates;\n} bdq_split_merge_f32;",
        "uint32_t bdq_solve(const bdq_split_merge *model, double t);",
        "uint32_t bdq_solve_f32(const bdq_split_merge_f32 *model, float t);",
        "#define BDQ_MODEL_WORK_LEN(a, b) (((size_t)(a) + 1) * (size_t)(b))",
    ] {
        assert!(header.contains(line), "no `{line}` in:\n{header}");
    }
    Ok(())
}

#[test]
fn a_limit_is_written_as_its_value() -> Result<()> {
    let header = header_of("core/src/limits.rs", "/// Big.\npub const BIG: u64 = 1 << 40;")?;
    assert!(header.contains("#define BDQ_BIG 1099511627776"), "{header}");
    Ok(())
}

#[test]
fn a_missing_doc_comment_is_refused() {
    for (doc, item) in [
        ("/// Its rates.", "bdq_split_merge.rates"),
        ("/// Solves it.", "bdq_solve"),
        ("/// Its work.", "BDQ_MODEL_WORK_LEN"),
    ] {
        let fault = fault_of(&MODEL.replace(doc, ""));
        assert!(fault.ends_with(&format!("{item} has no doc comment")), "{fault}");
    }
}

#[test]
fn a_function_without_a_measured_cost_is_refused() {
    let fault = fault_of(&MODEL.replace("bdq_solve", "bdq_other"));
    assert!(fault.contains("has no time for bdq_other"), "{fault}");
}

#[test]
fn a_type_without_a_c_layout_is_refused() {
    let fault = fault_of(&MODEL.replace("#[repr(C)]", ""));
    assert!(fault.contains("SplitMergeParams is neither"), "{fault}");
}
