//! What a server needs, which no grammar or file may crash or block.

use std::io;
use std::path::Path;

/// A thread with as much stack as a main thread has, which the compiler's limits on nesting count on.
pub fn thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(8 << 20)
}

/// For a server. Reading a pipe or a device could take for ever, or take the server's own messages.
pub fn read_regular(path: &Path) -> io::Result<Vec<u8>> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    descent_gen::reader::read(path)
}
