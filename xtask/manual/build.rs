//! Makes a test of each Rust block in the README and the manual.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../../README.md\ncargo::rerun-if-changed=../../docs");
    let pages = fs::read_dir("../../docs")?.flatten().map(|entry| entry.path());
    let pages = pages.chain([PathBuf::from("../../README.md")]);
    let mut tests = String::new();
    for page in pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")) {
        let name =
            page.file_stem().unwrap_or_default().to_string_lossy().to_lowercase().replace('-', "_");
        for (number, rest) in fs::read_to_string(&page)?.split("```rust").enumerate().skip(1) {
            let code = rest.split("```").next().unwrap_or_default();
            let ending = if code.contains("fn main()") { "main()" } else { "Ok(())" };
            writeln!(
                tests,
                "#[test] fn {name}_{number}() -> Outcome {{ enter_scratch(); {code}\n{ending} }}"
            )?;
        }
    }
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("blocks.rs"), tests)?)
}
