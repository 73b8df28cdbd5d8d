//! Uses all of the public API of descent-gen. It runs as a build script would, in a folder with the stored grammars.

use std::path::{Path, PathBuf};

use descent_gen::{Error, Generated, Grammar, Options};

const WORDS: &str = "|parser words\n|entry-point /word\n|type[Word] CONTENT\n|function[word:Word] | ->[' ']\n";

fn describe(error: Error) -> String {
    let shown: &(dyn std::error::Error + Send + Sync + 'static) = &error;
    assert_eq!(shown.to_string(), format!("{error:?}"));
    match error {
        Error::Io { path, source } => format!("Io {} {:?}", path.display(), source.kind()),
        Error::Grammar(text) => format!("Grammar {}", text.split(':').next().unwrap()),
        Error::UnknownTarget(name) => format!("UnknownTarget {name}"),
        Error::Template(text) => format!("Template {}", text.contains("main.j2:1")),
        Error::Stale(path) => format!("Stale {}", path.display()),
        _ => "another error".to_owned(),
    }
}

fn grammars() -> Result<(), Error> {
    let grammar: Grammar = Grammar::load("classes.desc")?;
    let files: &[PathBuf] = grammar.files();
    println!("{:?}", files.iter().map(|path| path.file_name().unwrap()).collect::<Vec<_>>());

    let words = Grammar::parse(Path::new("words.desc"), WORDS)?;
    let events: Vec<String> = words.events(b"hello world");
    println!("{events:?} {:?}", words.warnings());

    let wasteful = Grammar::parse("words.desc", format!("{WORDS}|type[Spare] CONTENT\n").into_bytes())?;
    let is_denied = matches!(wasteful.generate(&Options::new().deny_warnings(true)), Err(Error::Grammar(_)));
    println!("{} {is_denied}", wasteful.warnings().contains("warning[unused-type]"));

    println!("{}", describe(Grammar::load("missing.desc").unwrap_err()));
    println!("{}", describe(Grammar::parse("wrong.desc", WORDS.replace("/word", "/ward")).unwrap_err()));
    Ok(())
}

fn options() -> Result<(), Error> {
    let words = Grammar::parse("words.desc", WORDS)?;
    let has = |options: Options, part: &str| words.generate(&options).unwrap().code.contains(part);
    println!("default {}", has(Options::default(), "StreamingParser"));
    println!("no_stream {}", has(Options::new().no_stream(true), "StreamingParser"));
    println!("no_std {}", has(Options::new().no_std(true), "EventReader"));
    println!("main {}", has(Options::new().main(true), "fn main()"));
    println!("safe {}", has(Options::new().safe(true), "unsafe {"));
    let traced = Grammar::load("outline.desc")?.generate(&Options::new().trace(true).optimise(false))?;
    println!("trace {}", traced.code.contains("items:next"));

    let in_c = Options::new().target("c").output("words.c");
    println!("{}", describe(words.generate(&in_c.clone().check(true)).unwrap_err()));
    let generated: Generated = words.generate(&in_c)?;
    assert_eq!(words.generate(&in_c.check(true))?, generated.clone());
    let Generated { code, files, .. } = generated;
    for (path, text) in files {
        println!("{} {} {}", path.display(), text == code, text == std::fs::read_to_string(&path).unwrap());
    }

    println!("{}", describe(words.generate(&Options::new().target("cobol")).unwrap_err()));
    std::fs::write("main.j2", "{{ nonsense }}").unwrap();
    println!("{}", describe(words.generate(&Options::new().target(PathBuf::from("."))).unwrap_err()));
    Ok(())
}

fn build_script() {
    let () = descent_gen::build("outline.desc");
    let () = descent_gen::build_with("outline.desc", &Options::new().no_stream(true).output("whole.rs"));
    for name in ["outline.rs", "whole.rs"] {
        let code = std::fs::read_to_string(Path::new(&std::env::var("OUT_DIR").unwrap()).join(name)).unwrap();
        println!("{name} {}", code.contains("StreamingParser"));
    }
}

fn main() -> Result<(), Error> {
    grammars()?;
    options()?;
    build_script();
    Ok(())
}
