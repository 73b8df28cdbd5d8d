"""Compares the tokens of c.desc with Clang's: against_clang.py DESCENT HEADER..."""

import json
import re
import subprocess
import sys
from pathlib import Path

GRAMMAR = Path(__file__).parents[2] / "grammars" / "c.desc"
TOKEN = re.compile(rb"(\w+) '(.*?)'\t(?: \[\w+\]| \[UnClean='.*?'\])*\tLoc=<[^\n]*>\n", re.DOTALL)
KINDS = {b"raw_identifier": "Identifier", b"numeric_constant": "Number", b"comment": "Comment", b"unknown": "Other"}


def kind(name: bytes) -> str:
    literal = "String" if name.endswith(b"string_literal") else "Char" if name.endswith(b"char_constant") else None
    return literal or KINDS.get(name, "Punctuator")


def clang_tokens(header: str) -> list[tuple[str, bytes]]:
    command = ["clang", "-x", "c", "-fsyntax-only", "-Xclang", "-dump-raw-tokens", header]
    dump = subprocess.run(command, capture_output=True, check=False).stderr
    # Clang leaves the splices in a comment.
    return [(kind(name), re.sub(rb"\\\r?\n", b"", text)) for name, text in TOKEN.findall(dump) if text.strip()]


def our_tokens(descent: str, header: str) -> list[tuple[str, bytes]]:
    command = [descent, "run", str(GRAMMAR), header, "--format", "json"]
    events = map(json.loads, subprocess.run(command, capture_output=True, check=False).stdout.splitlines())
    return [(event["event"], event.get("content", "").encode() or bytes.fromhex(event["hex"])) for event in events]


different = [header for header in sys.argv[2:] if our_tokens(sys.argv[1], header) != clang_tokens(header)]
print(f"{len(sys.argv[2:]) - len(different)} headers agree; these do not: {different}")
sys.exit(bool(different))
