//! simdjson and md4c. They are built and loaded when first asked for, so that the benchmarks build without them.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::sync::LazyLock;

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use crate::contests::Input;
use crate::inputs::root;

/// simdjson reads so far past the end of its input.
pub const PADDING: usize = 64;

unsafe extern "C" {
    fn dlopen(path: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
}
const RTLD_NOW: c_int = 2;

/// Gives 0 if it refuses the input.
type Peer = unsafe extern "C" fn(*const u8, usize) -> usize;

struct Peers {
    simdjson: Peer,
    md4c: Peer,
}

static PEERS: LazyLock<Option<Peers>> = LazyLock::new(|| {
    load()
        .inspect_err(|error| eprintln!("skipped simdjson and md4c (libsimdjson-dev, libmd4c-html0-dev): {error}"))
        .ok()
});

fn load() -> Result<Peers> {
    let (source, library) =
        (root().join("benches/targets/peers.cpp"), std::env::current_exe()?.with_file_name("libpeers.so"));
    let written = |path: &std::path::Path| path.metadata().and_then(|file| file.modified()).ok();
    if written(&library) < written(&source) {
        let shell = Shell::new()?;
        cmd!(shell, "c++ -O2 -shared -fPIC {source} -lsimdjson -lmd4c-html -o {library}").quiet().run()?;
    }
    let path = CString::new(library.as_os_str().as_encoded_bytes())?;
    // SAFETY: the path ends in a zero, and the library is the one that was built above.
    let library = unsafe { dlopen(path.as_ptr(), RTLD_NOW) };
    ensure!(!library.is_null(), "{path:?} does not load");
    let find = |name: &CStr| {
        // SAFETY: the library stays loaded, and its functions have this type. A null pointer becomes `None`.
        let peer = unsafe { std::mem::transmute::<*mut c_void, Option<Peer>>(dlsym(library, name.as_ptr())) };
        peer.ok_or_else(|| anyhow::anyhow!("{path:?} has no {name:?}"))
    };
    Ok(Peers { simdjson: find(c"run_simdjson")?, md4c: find(c"run_md4c")? })
}

/// Whether a parser of a contest can run here.
pub fn is_there(name: &str) -> bool {
    !["simdjson", "md4c"].contains(&name) || PEERS.is_some()
}

pub fn simdjson(input: &Input) {
    run(|peers| peers.simdjson, input);
}

pub fn md4c(input: &Input) {
    run(|peers| peers.md4c, input);
}

fn run(pick: impl Fn(&Peers) -> Peer, Input { text }: &Input) {
    let peer = pick(PEERS.as_ref().expect("`is_there` was asked"));
    assert!(text.capacity() - text.len() >= PADDING);
    // SAFETY: it reads the text and its padding, and the benchmarks have one thread.
    assert_ne!(unsafe { peer(text.as_ptr(), text.len()) }, 0);
}
