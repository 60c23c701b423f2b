//! Builds the rivals at their best.

fn main() {
    for path in ["rivals", "race", "../include/bdq.h"] {
        println!("cargo::rerun-if-changed={path}");
    }
    #[cfg(feature = "rivals")]
    for (name, files) in
        [("c", &["race/plain.c"][..]), ("cpp", &["rivals/erlang_b.cpp", "rivals/odeint.cpp"])]
    {
        cc::Build::new()
            .cpp(name == "cpp")
            .files(files)
            .opt_level(3)
            .flag("-march=native")
            .define("NDEBUG", None)
            .include("../include")
            .warnings_into_errors(true)
            .compile(&format!("rivals_{name}"));
    }
}
