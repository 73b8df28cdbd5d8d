"""Runs the jobs of `harness/src/lab` on generated Python parsers."""

import importlib
import itertools
import struct
import sys
from typing import Any


def run(line: str) -> str:
    index, entry_number, how, count, max_buffer, sizes, digits = line.split()
    module = importlib.import_module(f"p{index}")
    data, entry = bytes.fromhex(digits[1:]), module.ENTRY_POINTS[int(entry_number)]
    lines: list[str] = []
    if how == "i":
        return "".join(map(show, module.events(data, entry)))
    if how == "w":
        read, stopped, failure = module.parse(data, lambda e: lines.append(show(e)) or len(lines) != int(count), entry)
        if stopped:
            return "".join(lines) + f"stopped {read}\n"
    else:
        parser, fed = module.StreamingParser(entry, max_buffer=int(max_buffer) or 64 << 20), 0
        for size in itertools.cycle(map(int, sizes.split(","))):
            if fed >= len(data):
                break
            chunk, fed = data[fed : fed + size], min(fed + size, len(data))
            if how == "p":
                feed_with_pauses(parser, chunk, fed, lines)
                continue
            events = parser.feed(chunk)
            lines += map(show, events)
            if events and count == "0":
                lines.append(f"fed {fed}\n")
        lines += map(show, parser.finish())
        read, failure = parser.offset, parser.furthest_failure
    expected = f" {failure.offset} {','.join(failure.expected)}" if failure and failure.expected else ""
    return "".join(lines) + f"read {read}{expected}\n"


def feed_with_pauses(parser: Any, rest: bytes, end: int, lines: list[str]) -> None:
    def take(event: Any) -> bool:
        lines.append(show(event))
        return bool(event.start < event.end)

    while (fed := parser.feed_to_pause(rest, take)).is_paused:
        rest = rest[fed.used :]
        lines.append(f"paused {end - len(rest)}\n")


def show(event: Any) -> str:
    detail = event.code or ("-" if event.content is None else "x" + event.content.hex())
    if (value := getattr(event, "value", None)) is not None:
        detail = (
            "#" + (struct.pack(">d", value) if isinstance(value, float) else (value % 2**64).to_bytes(8, "big")).hex()
        )
    return f"{event.name} {detail} {event.start} {event.end}\n"


for job in sys.stdin:
    sys.stdout.buffer.write(f"{run(job)}done\n".encode())
