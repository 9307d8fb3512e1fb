//! Embeds every `strategies/*.roll`, so that adding a file is all that it takes to ship a strategy.

use std::{env, error::Error, fmt::Write, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=strategies");
    let mut names = Vec::new();
    for entry in fs::read_dir("strategies")? {
        let file = entry?.file_name();
        // Editors leave hidden files beside the ones that they have open.
        let name = file.to_str().and_then(|file| file.strip_suffix(".roll")).filter(|name| !name.starts_with('.'));
        names.extend(name.map(str::to_owned));
    }
    names.sort();

    let mut table = String::from("&[\n");
    for name in names {
        let path = format!("/strategies/{name}.roll");
        writeln!(table, "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),")?;
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    Ok(fs::write(out.join("shipped.rs"), table + "]")?)
}
