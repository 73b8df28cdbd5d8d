//! Generated code on machines and systems other than the one that runs the tests.

use descent_gen::{Grammar, Options};
use descent_harness::checkout::{bundled, bundled_path, finish, read, root, succeed};

use crate::cli::Folder;
use crate::language::PRELUDE;

/// Only one of the two ways to the emit has a `TERM`.
const TOKEN: &str = "|function[token:X]\n|state[:s]\n|c['.'] | TERM | -> |>>\n|c[';'] |return\n|default | -> |>>";

#[test]
#[cfg_attr(not(all(has = "i686-linux-gnu-gcc", has = "qemu-i386")), ignore = "needs i686-linux-gnu-gcc and qemu-i386")]
fn offsets_in_32_bit_c_are_right_until_the_stream_is_too_long() {
    let rows = "|function[main]\n|state[:s]\n|default | ->(3 * 1024 * 1024 * 1024) | /token | -> | /token | -> |>>";
    let grammar = Grammar::parse("far.desc", format!("{PRELUDE}{rows}\n{TOKEN}")).unwrap();
    let folder = Folder::with(&[("main.c", include_bytes!("../drivers/far.c"))]);
    grammar.generate(&Options::new().target("c").output(folder.path("test.c"))).unwrap();
    let printed = succeed(&mut folder.shell("i686-linux-gnu-gcc -static -O1 main.c test.c && qemu-i386 ./a.out"));
    assert_eq!(printed, "X 2 at 3221225472\nX 2 at 3221225475\nTooLong 0 at 4294967039\n");
}

#[test]
#[cfg_attr(not(all(has = "i686-linux-gnu-gcc", has = "qemu-i386")), ignore = "needs i686-linux-gnu-gcc and qemu-i386")]
fn rules_in_32_bit_c_truncate_no_constant() {
    let folder = Folder::with(&[("in", b"x = = 1 -- why\ny = (")]);
    let line = format!("descent generate {} -t c --main -o lua.c", bundled_path("lua").display());
    succeed(&mut folder.shell(&format!("{line} && i686-linux-gnu-gcc -static -Wall -Wextra -Werror lua.c")));
    let expected = folder.descent(&format!("run {} in --format json", bundled_path("lua").display()), b"").out;
    assert_eq!(finish(&mut folder.shell("qemu-i386 ./a.out in"), b"").out, expected);
}

#[test]
#[cfg_attr(not(has = "gcc"), ignore = "needs gcc")]
fn c_takes_any_depth_on_a_small_stack() {
    let nested = |depth: usize| "[".repeat(depth) + &"]".repeat(depth);
    let renamed = |name: &str| read(bundled_path(name)).replace(&format!("|parser {name}"), "|parser deep");
    let arrays = [nested(1000), "[".repeat(5000), format!("[{0},{0},x]", nested(900))];
    for (source, options, flags, runs, inputs) in [
        (renamed("json"), "", "-DSTREAMS", 2, arrays.to_vec()),
        (renamed("json_rules"), "--no-stream", "-O2", 1, arrays.to_vec()),
        (renamed("lua"), "", "-DSTREAMS", 2, vec![format!("x = {}", "{(".repeat(5000))]),
        (renamed("msgpack"), "", "-O1 -DSTREAMS -DPREFIX", 3, vec!["\u{91}".repeat(900) + "a", "\u{91}".repeat(5000)]),
    ] {
        let driver = include_bytes!("../drivers/small_stack.c");
        let folder = Folder::with(&[("deep.desc", source.as_bytes()), ("main.c", driver)]);
        let line = format!("descent generate deep.desc -t c -o deep.c {options} && gcc {flags} -pthread main.c deep.c");
        succeed(&mut folder.shell(&line));
        for input in inputs {
            let input: Vec<_> = input.chars().map(|character| character as u8).collect();
            let events = Grammar::parse("deep.desc", &source).unwrap().events(&input);
            let errors = events.iter().filter(|line| line.starts_with("Error ")).count();
            let finished = finish(&mut folder.shell("./a.out"), &input);
            assert_eq!(finished.out, format!("{} {errors}\n", events.len()).repeat(runs), "{flags} {finished:?}");
        }
    }
}

#[test]
fn a_rust_stream_is_too_long_before_its_offsets_wrap() {
    let rows = "|function[main]\n|state[:s]\n|default | /token | -> |>>";
    let grammar = Grammar::parse("far.desc", format!("{PRELUDE}{rows}\n{TOKEN}")).unwrap();
    // No public call starts a stream at an offset, so this goes inside the module.
    let test = r#"pub fn run() {
        let (mut parser, start) = (StreamingParser::new(), MAX_OFFSET - 9);
        parser.feed(b"", drop_event);
        (parser.first.offset, parser.state.pos, parser.state.mark, parser.state.r_keep_from) = (start, start, start, start);
        for chunk in ["ab;c", "d.;efghijkl;", "m;"] {
            parser.feed(chunk.as_bytes(), |event| println!("{} {}", event.name(), event.span().end - start));
        }
        fn drop_event(_: Event<'_>) {}
    }"#;
    let code = grammar.generate(&Options::new()).unwrap().code.replace("} // mod", &format!("{test}\n}} //"));
    let folder = Folder::with(&[("main.rs", format!("{code}\nfn main() {{ run() }}").as_bytes())]);
    assert_eq!(succeed(&mut folder.shell("rustc --edition 2021 main.rs && ./main")), "X 2\nX 5\nError 9\n");
}

#[test]
#[cfg(target_arch = "x86_64")]
#[cfg_attr(not(all(has = "qemu-x86_64", has = "gcc")), ignore = "needs qemu-x86_64 and gcc")]
fn a_scan_uses_only_instructions_that_it_has_tested_for() {
    let folder = Folder::with(&[("in", format!("|a :k {0}\n  {0} text\n", "word".repeat(60)).as_bytes())]);
    for (target, file) in [("rust", "udon.rs"), ("c", "udon.c")] {
        let options = Options::new().target(target).main(true).no_stream(true);
        bundled("udon").generate(&options.output(folder.path(file))).unwrap();
    }
    succeed(&mut folder.shell("rustc --edition 2021 udon.rs && gcc udon.c"));
    let expected = succeed(&mut folder.shell("./udon in"));
    for cpu in ["qemu64", "Nehalem", "Haswell,-sse4.2", "Haswell,-ssse3", "Haswell,-xsave"] {
        for program in ["./udon", "./a.out"] {
            // The C library would itself take one extension to imply another.
            let line = format!("GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-SSE4_2 qemu-x86_64 -cpu {cpu} {program} in");
            assert_eq!(succeed(&mut folder.shell(&line)), expected, "{cpu} {program}");
        }
    }
}

#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
#[cfg_attr(not(has = "gcc"), ignore = "needs gcc")]
fn c_needs_only_libc_and_leaves_no_wide_registers_in_use() {
    let folder = Folder::with(&[("main.c", b"int main(void) { return 0; }")]);
    let grammar = Grammar::load(root().join("tests/scans.desc")).unwrap();
    grammar.generate(&Options::new().target("c").output(folder.path("scans.c"))).unwrap();
    for level in ["-O1", "-Os"] {
        let line = format!("gcc {level} -S scans.c && gcc -nodefaultlibs main.c scans.s -lc && cat scans.s");
        let code = succeed(&mut folder.shell(&line));
        let wide: Vec<_> = code.split(".cfi_startproc").filter(|function| function.contains("%ymm")).collect();
        assert!(!wide.is_empty() && wide.iter().all(|function| function.contains("vzeroupper")), "{level}");
    }
}

#[test]
#[cfg_attr(not(has = "gcc"), ignore = "needs gcc")]
fn a_main_in_c_reads_and_writes_bytes_on_windows() {
    // These stand in for the two headers that it needs there.
    let io = "#define _fileno(file) #file\n#define _setmode(name, mode) printf(\"%s is %s\\n\", name, mode)";
    let folder = Folder::with(&[("io.h", io.as_bytes()), ("fcntl.h", b"#define _O_BINARY \"binary\"")]);
    bundled("csv").generate(&Options::new().target("c").main(true).output(folder.path("csv.c"))).unwrap();
    assert_eq!(succeed(&mut folder.shell("gcc -D_WIN32 -I. csv.c && ./a.out")), "stdin is binary\nstdout is binary\n");
}
