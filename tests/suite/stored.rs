//! What users have stored still opens, as it is or after `descent fix`. The files in `tests/stored/` are never edited.

use descent_harness::checkout::{files, read, root, succeed};

use crate::cli::Folder;

/// A scratch copy of the stored files.
pub fn stored() -> Folder {
    let folder = Folder::with(&[]);
    succeed(folder.command("cp").arg("-R").arg(root().join("tests/stored/.")).arg("."));
    folder
}

#[test]
fn the_grammars_pass_their_test_files_in_every_encoding() {
    fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(to_bytes).collect()
    }
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    ];
    for encode in encodings {
        let folder = stored();
        for path in files(&folder.path(""), "desc") {
            std::fs::write(&path, encode(&read(&path))).unwrap();
        }
        for path in files(&folder.path(""), "test") {
            std::fs::write(&path, read(&path).replace('\n', "\r\n")).unwrap();
        }
        succeed(&mut folder.shell("descent fix *.desc && descent test *.desc"));
    }
}

#[test]
fn a_test_file_is_read_to_its_last_line() {
    let folder = stored();
    for grammar in ["classes", "outline", "settings", "sums"] {
        succeed(&mut folder.shell(&format!("descent fix {grammar}.desc")));
        let name = format!("{grammar}.test");
        let whole = read(folder.path(&name));
        let (all_but_the_last_line, _) = whole.trim_end().rsplit_once('\n').unwrap();
        folder.write(&name, all_but_the_last_line.as_bytes());
        assert_eq!(folder.descent(&format!("test {grammar}.desc"), b"").code, Some(1), "{grammar}");
    }
}

#[test]
fn the_profiles_fit_their_grammars_whole() {
    let folder = stored();
    for grammar in ["settings", "sums"] {
        let generated = folder.descent(&format!("{grammar}.desc --profile {grammar}.profile"), b"");
        assert!(generated.code == Some(0) && !generated.err.contains("profile"), "{}", generated.err);
    }
}
