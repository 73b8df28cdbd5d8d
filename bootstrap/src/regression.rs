//! Shows how each bundled grammar's generated code differs from what another revision generates.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::{cargo, executable, print_diff, scratch};

pub fn run(shell: &Shell, revision: &str) -> Result<()> {
    let old = scratch(shell).join("revision");
    shell.remove_path(&old)?;
    shell.create_dir(&old)?;
    let archive = cmd!(shell, "git archive --end-of-options {revision}").output();
    let archive = archive.with_context(|| format!("git has no revision `{revision}`"))?.stdout;
    // Fresh modification times, or cargo would take an older revision for what it built last.
    cmd!(shell, "tar -x -m -C {old}").stdin(archive).quiet().run()?;

    eprintln!("generating with {revision}");
    let before = generate_all(shell, &old, &scratch(shell).join("revision-build"))?;
    eprintln!("generating with the working tree");
    let after = generate_all(shell, &shell.current_dir(), &shell.current_dir().join("target"))?;
    let names: BTreeSet<_> = before.keys().chain(after.keys()).collect();
    for name in names {
        let [old, new] = [&before, &after].map(|code| code.get(name).map_or("", String::as_str));
        if old == new {
            println!("{name}: unchanged");
        } else {
            print_diff((&format!("{name} at {revision}"), old), (name, new));
        }
    }
    Ok(())
}

/// The code of each grammar of a checkout, as that checkout's own `descent` generates it.
fn generate_all(shell: &Shell, checkout: &Path, build: &Path) -> Result<BTreeMap<String, String>> {
    let _inside = shell.push_dir(checkout);
    let (cargo, descent) = (cargo(), executable(build, "descent"));
    cmd!(shell, "{cargo} build -q --bin descent --target-dir {build}").quiet().run()?;
    let mut generated = BTreeMap::new();
    for path in shell.read_dir("grammars")?.into_iter().filter(|path| path.extension() == Some("desc".as_ref())) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        generated.insert(name, cmd!(shell, "{descent} generate {path}").read()? + "\n");
    }
    Ok(generated)
}
