"""Interrupts a JSON stream at each line that one `feed` runs. It has to be untouched, or to say that it is poisoned."""

import contextlib
import copy
import itertools
import linecache
import sys

import json_parser


def interrupted_at(line_number):
    lines = itertools.count()

    def trace(frame, event, arg):
        # Once only the return is left, the call has been made, as it has if the caller's next line is interrupted.
        is_over = linecache.getline(frame.f_code.co_filename, frame.f_lineno).strip() == "return ready"
        if event == "line" and not is_over and next(lines) == line_number:
            raise KeyboardInterrupt
        return trace

    parser = json_parser.StreamingParser()
    before = parser.feed(b"[1")
    sys.settrace(trace)
    try:
        parser.feed(b',2,["a",')
    except KeyboardInterrupt:
        return parser, before
    finally:
        sys.settrace(None)
    return None, before


outcomes = set()
for number in itertools.count():
    stream, events = interrupted_at(number)
    if stream is None:
        break
    try:
        events += stream.feed(b"]") + stream.finish()
        outcomes.add("untouched" if events == list(json_parser.events(b"[1]")) else f"corrupt at line {number}")
    except RuntimeError:
        outcomes.add("poisoned" if stream.is_poisoned else "another error")

# Neither a copy nor a refused argument harms a parser.
original = json_parser.StreamingParser()
start = original.feed(b'[1,"a')
with contextlib.suppress(TypeError):
    original.feed(memoryview(b"[x1x,x")[::2])
for stream in (copy.deepcopy(original), original):
    if start + stream.feed(b'b",2]') != list(json_parser.events(b'[1,"ab",2]')):
        outcomes.add("a copy differs")
print(*sorted(outcomes))
