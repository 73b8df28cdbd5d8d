//! The shape of the code, as `docs/architecture.md` gives it.

use std::path::{Path, PathBuf};

use descent_harness::checkout::{read, root};

/// All that is in a folder and below it, but for what is built or installed.
fn all_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let is_foreign = ["target", "node_modules", ".git"].iter().any(|name| entry.file_name() == *name);
        match entry.file_type().unwrap().is_dir() {
            _ if is_foreign => {}
            true => files.extend(all_files(&entry.path())),
            false => files.push(entry.path()),
        }
    }
    files
}

/// The first word of each path that leaves a file's top-level module. The file is `depth` modules deep.
fn imports(code: &str, depth: usize) -> Vec<String> {
    let code: String = code.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect();
    let roots = ["crate::".to_owned(), "super::".repeat(depth)];
    let paths = roots.iter().flat_map(|root| code.split(root.as_str()).skip(1));
    paths.map(|path| path.chars().take_while(|&it| it.is_alphanumeric() || it == '_').collect()).collect()
}

#[test]
fn a_module_of_the_compiler_imports_only_those_before_it() {
    let source = root().join("compiler/src");
    let library = read(source.join("lib.rs"));
    let modules: Vec<_> = library.lines().filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';')).collect();
    assert!((2..=12).contains(&modules.len()), "{modules:?}");
    for (index, module) in modules.iter().enumerate() {
        for file in all_files(&source.join(module)) {
            let depth =
                file.strip_prefix(&source).unwrap().components().count() - usize::from(file.ends_with("mod.rs"));
            for import in imports(&read(&file), depth) {
                assert!(modules[..=index].contains(&import.as_str()), "{} imports `{import}`", file.display());
            }
        }
    }
}

#[test]
fn each_way_to_write_an_import_is_seen() {
    let code = "use crate::ir::Op;\n// crate::no\nuse super::super::lint;\nuse super::own;\nuse crate::{a, b};";
    // A group at the root gives an empty name, which no module has.
    assert_eq!(imports(code, 2), ["ir", "", "lint"]);
}

/// Windows checks one out as a file that holds a path.
#[test]
fn the_checkout_has_no_symbolic_link() {
    let links: Vec<_> = all_files(root()).into_iter().filter(|file| file.is_symlink()).collect();
    assert!(links.is_empty(), "{links:?}");
}
