//! Builds the rivals at their best.

fn main() {
    println!("cargo::rerun-if-changed=rivals");
    #[cfg(feature = "rivals")]
    {
        for (extension, cpp) in [("c", false), ("cpp", true)] {
            let files = std::fs::read_dir("rivals")
                .expect("the rivals' folder")
                .map(|entry| entry.expect("a rival's file").path())
                .filter(|path| path.extension().is_some_and(|e| e == extension));
            cc::Build::new()
                .cpp(cpp)
                .files(files)
                .opt_level(3)
                .flag("-march=native")
                .define("NDEBUG", None)
                .include("../include")
                .warnings_into_errors(true)
                .compile(&format!("rivals_{extension}"));
        }
        println!("cargo::rerun-if-changed=../include/bdq.h");
    }
}
