"""Times how long `descent lsp` takes from a keystroke to the diagnostics.

    python3 benches/lsp_latency.py target/release/descent grammars/udon.desc

It breaks the name of the grammar's entry point and mends it again, a number of times.
"""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

ROUNDS = 20
# In seconds. Long enough for the search for witnesses to start, so that every keystroke has to compete with it.
PAUSE = 0.25


class Server:
    def __init__(self, program: str) -> None:
        self.process = subprocess.Popen([program, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def send(self, method: str, params: object, **more: object) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> Any:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def await_diagnostics(self, uri: str, with_error: bool) -> None:
        while True:
            params = self.receive().get("params", {})
            if params.get("uri") == uri and any(one["severity"] == 1 for one in params["diagnostics"]) == with_error:
                return


def main() -> None:
    server, path = Server(sys.argv[1]), Path(sys.argv[2]).resolve()
    good, document = path.read_text(encoding="utf-8"), {"uri": path.as_uri()}
    texts = {True: good.replace("|entry-point /", "|entry-point /x", 1), False: good}
    server.send("initialize", {"capabilities": {}}, id=1)
    server.send("initialized", {})
    server.send("textDocument/didOpen", {"textDocument": {**document, "text": good}})
    server.await_diagnostics(path.as_uri(), with_error=False)

    times: dict[bool, list[float]] = {True: [], False: []}
    for is_broken in [True, False] * ROUNDS:
        time.sleep(PAUSE)
        start = time.perf_counter()
        server.send(
            "textDocument/didChange", {"textDocument": document, "contentChanges": [{"text": texts[is_broken]}]}
        )
        server.await_diagnostics(path.as_uri(), is_broken)
        times[is_broken].append(1000 * (time.perf_counter() - start))
    server.process.kill()
    for is_broken, what in [(True, "an error comes"), (False, "it goes")]:
        print(f"{what} after {statistics.median(times[is_broken]):.1f} ms, and at most {max(times[is_broken]):.1f}")


if __name__ == "__main__":
    main()
