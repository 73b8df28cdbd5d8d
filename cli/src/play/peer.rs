//! Tells who has connected. Loopback is open to every user of a machine, and the grammar's files are not.

use std::net::TcpStream;

const ROOT: &str = "0";

/// Whether the other end is known to be another user's. Only Linux tells. Root could read the files anyway.
pub fn is_another_user(stream: &TcpStream) -> bool {
    let (Ok(own), Ok(peer)) = (stream.local_addr(), stream.peer_addr()) else { return false };
    // A socket for IPv6 can connect to an address of IPv4 too.
    let tables = ["tcp", "tcp6"].map(|name| std::fs::read_to_string(format!("/proc/net/{name}")).unwrap_or_default());
    let owner = |from: u16, to: u16| {
        tables.iter().flat_map(|table| table.lines()).find_map(|line| {
            let [_, local, remote, _, _, _, _, user, ..] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                return None;
            };
            (local.ends_with(&format!(":{from:04X}")) && remote.ends_with(&format!(":{to:04X}"))).then_some(user)
        })
    };
    let listener = owner(own.port(), 0);
    owner(peer.port(), own.port()).is_some_and(|user| user != ROOT && Some(user) != listener)
}
