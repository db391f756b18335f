//! The parts of the source depend one way.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::project;

fn product_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|stem| stem == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| product_files(&entry.unwrap().path())).collect(),
        Err(_) => Some(path.with_extension("rs")).filter(|file| file.exists()).into_iter().collect(),
    }
}

#[test]
fn each_part_uses_only_those_declared_above_it() {
    let root = fs::read_to_string(project("src/lib.rs")).unwrap();
    let parts: Vec<&str> =
        root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    assert!(parts.len() > 10);
    for (position, part) in parts.iter().enumerate() {
        for file in product_files(Path::new(&project(&format!("src/{part}")))) {
            let text = fs::read_to_string(&file).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for later in &parts[position + 1..] {
                assert!(!product.contains(&format!("crate::{later}")), "{} uses {later}", file.display());
            }
        }
    }
}
