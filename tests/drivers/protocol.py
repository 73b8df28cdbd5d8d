"""Uses the API for protocols of the generated Python parser."""

import importlib
from typing import Any

http = importlib.import_module("http_parser")

HEAD = b"POST /a HTTP/1.1\r\nHost: b\r\nContent-Length: 4\r\n\r\n"
ANSWERS = b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nHTTP/1.1 404 No\r\nContent-Length: 2\r\n\r\nab"


def is_in_head(event: Any) -> bool:
    return event.name not in ("HeadEnd", "Error")


assert all(http.parse_prefix(HEAD[:length], is_in_head) is None for length in range(len(HEAD)))
assert http.parse_prefix(HEAD + b"body", is_in_head).read == len(HEAD)

client = http.StreamingParser("responses")
for _ in range(2):
    assert client.feed_to_pause(ANSWERS, is_in_head) == (38, True)
    client.variables.no_body = 1
    rest = [event.value or event.content for event in client.feed(ANSWERS[38:]) if event.name in ("Status", "Body")]
    assert rest == [404, b"ab"] and client.variables.no_body == 0
    client.reset()

server = http.StreamingParser(variables=http.Variables(max_head=20))
for _ in range(2):
    assert http.Event("Error", 21, 21, None, "TooLong") in server.feed(HEAD[:21]) and server.is_complete
    server.reset()
print("done")
