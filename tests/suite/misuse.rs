//! A callback that does not return, or that uses its own stream, poisons that stream and harms nothing else.

use std::panic::{AssertUnwindSafe, catch_unwind};

use descent_gen::{Grammar, Options};
use descent_grammars::json;
use descent_harness::checkout::{bundled, root, succeed};

use crate::cli::Folder;

fn panic_message<T>(call: impl FnOnce() -> T) -> String {
    let cause = catch_unwind(AssertUnwindSafe(call)).map(drop).unwrap_err();
    cause.downcast_ref::<&str>().unwrap().to_string()
}

#[test]
fn a_panic_on_too_long_leaves_nothing_to_read_from_the_chunk() {
    let mut parser = json::StreamingParser::with_max_buffer(16);
    let chunk = [&b"\""[..], &vec![b'a'; 1 << 20]].concat();
    assert_eq!(panic_message(|| parser.feed(&chunk, |_| panic!("too long"))), "too long");
    drop(chunk);
    assert!(panic_message(|| parser.line()).contains("poisoned"));
}

#[test]
fn a_parser_does_not_go_on_after_a_panic() {
    let mut parser = json::StreamingParser::new();
    panic_message(|| parser.feed(b"[1,2,", |event| assert!(event.content().is_none(), "a number")));
    assert!(parser.is_poisoned());
    assert!(panic_message(|| parser.feed(b"3,,,", |_| {})).contains("poisoned"));
    assert!(panic_message(|| parser.finish(drop)).contains("poisoned"));
}

#[test]
#[cfg_attr(not(has = "valgrind"), ignore = "needs valgrind")]
fn no_order_of_calls_in_rust_reads_out_of_bounds() {
    let folder = Folder::with(&[("main.rs", include_bytes!("../drivers/misuse.rs"))]);
    let sums = Grammar::load(root().join("tests/drivers/misuse.desc")).unwrap();
    for (grammar, file) in [(bundled("json"), "json.rs"), (&sums, "sums.rs")] {
        grammar.generate(&Options::new().output(folder.path(file))).unwrap();
    }
    // A debug build asserts the bounds of each read, and valgrind sees a read of a chunk that has been freed.
    succeed(folder.command("rustc").args(["--edition", "2021", "-Awarnings", "main.rs"]));
    assert_eq!(succeed(&mut folder.shell("./main 20000")), "sound\n");
    assert_eq!(succeed(&mut folder.shell("valgrind -q --error-exitcode=9 ./main 150")), "sound\n");
}

#[test]
#[cfg_attr(not(has = "clang"), ignore = "needs clang")]
fn c_refuses_to_go_on_and_can_still_be_freed() {
    let folder = Folder::with(&[("main.c", include_bytes!("../drivers/misuse.c"))]);
    bundled("json").generate(&Options::new().target("c").output(folder.path("json.c"))).unwrap();
    let line = "clang -std=c11 -fsanitize=address,undefined -fno-sanitize-recover=all main.c json.c && ./a.out";
    assert_eq!(succeed(&mut folder.shell(line)), "99 runs, 0 events after a misuse\n");
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn python_is_poisoned_by_an_interrupt() {
    let folder = Folder::with(&[("main.py", include_bytes!("../drivers/misuse.py"))]);
    bundled("json").generate(&Options::new().target("python").output(folder.path("json_parser.py"))).unwrap();
    assert_eq!(succeed(&mut folder.shell("python3 main.py")), "poisoned untouched\n");
}
