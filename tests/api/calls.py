"""Uses every documented call of the Python parser for sums.desc. Tuples are unpacked, so one more field is an error."""

import sums

INPUT = b"1_0+(2+3)"


def show(label, events):
    print(f"{label}:")
    for event in events:
        name, start, end, content, code = event
        assert (name, start, end, content, code) == (event.name, event.start, event.end, event.content, event.code)
        print(" ", name, start, end, content, code)


def whole_input():
    print(sums.EVENT_NAMES, sorted(sums.ERROR_CODES), sums.ENTRY_POINTS)
    show("events", sums.events(INPUT))
    show("by position", sums.events(b"(()))", "balanced_text", 8))
    show("by name", sums.events(data=b"((((1))))", entry="sum", max_depth=4))
    assert next(sums.events(INPUT)) == sums.Event("SumStart", 0, 0)


def outcomes():
    seen = []
    outcome = sums.parse(b"1+(2", seen.append)
    read, stopped, failure = outcome
    offset, expected = failure
    assert outcome == sums.Outcome(read=outcome.read, stopped=outcome.stopped, furthest_failure=failure)
    assert outcome.furthest_failure == sums.Failure(offset=failure.offset, expected=failure.expected)
    show(f"read {read}, stopped {stopped}, at {offset} {expected}", seen)

    outcome = sums.parse(data=INPUT, on_event=lambda event: event.name != "Number", entry="sum", max_depth=8)
    print("stopped", outcome.stopped, "at", outcome.read)
    print("read", sums.parse(b"(()", seen.append, "balanced_text", 8).read)


def chunks():
    parser = sums.StreamingParser()
    events = parser.feed(b"1_") + parser.feed(chunk=b"0+(2")
    was_complete = parser.is_complete
    show("chunks", events + parser.finish())
    print(was_complete, parser.is_complete, parser.offset, parser.furthest_failure.offset, parser.feed(b"ignored"))

    show("by position", sums.StreamingParser("sum", 4, 100).feed(b"((((1))))"))
    parser = sums.StreamingParser(entry="sum", max_depth=8, max_buffer=16)
    print("max_buffer:", [event.code for _ in range(10) for event in parser.feed(b"1234567890") if event.code])


whole_input()
outcomes()
chunks()
