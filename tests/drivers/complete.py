"""Types lines into an interactive shell, each with a tab after it, and prints the words that `descent` gets.

Usage: complete.py SHELL SETUP < LINES
"""

import os
import pty
import re
import select
import signal
import sys

PATIENCE = 60

# Each shell's command, and a `descent` that shows its arguments.
POSIX_STUB = "descent() { printf 'got:'; printf '[%s]' \"$@\"; printf ':end\\n'; }"
SHELLS = {
    "bash": (["bash", "--norc", "--noprofile", "-i"], POSIX_STUB),
    "zsh": (["zsh", "-f", "-i"], POSIX_STUB),
    "fish": (["fish", "-N", "-i"], "function descent; printf 'got:'; printf '[%s]' $argv; printf ':end\\n'; end"),
}


def type_line(terminal: int, line: str) -> str:
    os.write(terminal, line.encode() + b"\n")
    shown = b""
    while not (got := re.search(rb"got:(\[.*\]):end", shown)):
        if not select.select([terminal], [], [], PATIENCE)[0]:
            sys.exit(f"no answer to {line!r}, only {shown!r}")
        shown += os.read(terminal, 4096)
    return got[1].decode()


def main() -> None:
    shell, setup = sys.argv[1:]
    command, stub = SHELLS[shell]
    environment = {"PATH": os.environ["PATH"], "HOME": os.path.abspath(".home"), "TERM": "dumb"}
    child, terminal = pty.fork()
    if child == 0:
        os.execvpe(command[0], command, environment)
    try:
        type_line(terminal, f"{setup}; {stub}; descent ready")
        for line in sys.stdin.read().splitlines():
            print(type_line(terminal, f"descent {line}\t"))
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


main()
