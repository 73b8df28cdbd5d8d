"""Runs the jobs of `lab.rs` on generated Python parsers."""

import importlib
import itertools
import sys
from typing import Any


def run(line: str) -> str:
    index, entry_number, how, _, max_buffer, sizes, digits = line.split()
    module = importlib.import_module(f"p{index}")
    data, entry = bytes.fromhex(digits[1:]), module.ENTRY_POINTS[int(entry_number)]
    events: list[Any] = []
    if how == "i":
        return "".join(map(show, module.events(data, entry)))
    if how == "w":
        read, _, failure = module.parse(data, events.append, entry)
    else:
        parser, at = module.StreamingParser(entry, max_buffer=int(max_buffer) or 64 << 20), 0
        for size in itertools.cycle(map(int, sizes.split(","))):
            if at >= len(data):
                break
            events += parser.feed(data[at : at + size])
            at += size
        events += parser.finish()
        read, failure = parser.offset, parser.furthest_failure
    expected = f" {failure.offset} {','.join(failure.expected)}" if failure and failure.expected else ""
    return "".join(map(show, events)) + f"read {read}{expected}\n"


def show(event: Any) -> str:
    detail = event.code or ("-" if event.content is None else "x" + event.content.hex())
    return f"{event.name} {detail} {event.start} {event.end}\n"


for job in sys.stdin:
    sys.stdout.buffer.write(f"{run(job)}done\n".encode())
