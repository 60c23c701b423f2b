//! Builds the rivals at their best, and links the archive that `make` leaves for users.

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
        let build = concat!(env!("CARGO_MANIFEST_DIR"), "/../build");
        println!("cargo::rerun-if-changed=../include/bdq.h");
        println!("cargo::rerun-if-changed={build}/libbdq.a");
        println!("cargo::rustc-link-arg-benches={build}/libbdq.a");
    }
}
