//! Lists the files in `config/boards`, so that adding a board needs no change to the code.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=config/boards");
    let mut names = Vec::new();
    for entry in fs::read_dir("config/boards")? {
        let file_name = entry?.file_name().to_string_lossy().into_owned();
        names.extend(file_name.strip_suffix(".toml").map(String::from));
    }
    names.sort();

    let mut list = String::from("&[\n");
    for name in names {
        let path = format!("/config/boards/{name}.toml");
        let example = format!(r#"include_str!(concat!(env!("CARGO_MANIFEST_DIR"), {path:?}))"#);
        writeln!(list, "Board {{ name: {name:?}, example: {example} }},")?;
    }
    list += "]\n";
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("boards.rs"), list)?)
}
