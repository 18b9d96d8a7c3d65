//! Tells the source where the bundled scenarios are.

use std::path::Path;

fn main() {
    // A package has a copy in place of the link. A Windows checkout has neither.
    let folder = if Path::new("scenarios").is_dir() { "scenarios" } else { "../../scenarios" };
    println!("cargo::rustc-env=SCENARIOS=../../{folder}/");
    println!("cargo::rerun-if-changed=build.rs");
}
