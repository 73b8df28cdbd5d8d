"""Random patterns with labels: each accessor must give just the nodes that its label matched.

`shapes.py grammar` prints the grammar. Once that is generated as `random_shapes.py`, `shapes.py check` walks its trees.
Each mention of a token comes after a number of its own, so the pattern that an input was made from is what parses it.
"""

from __future__ import annotations

import importlib
import itertools
import random
import sys
from collections.abc import Callable, Iterator

RULES = 60
#: Each with the letters that it can match.
ATOMS = {"x": "x", "y": "y", "x_or_y": "xy"}
COUNTS = {"?": (0, 1), "*": (0, 3), "+": (1, 3), "{2}": (2, 2)}

#: Makes an input, as a label, a mark and a letter for each token.
Sampler = Callable[[], list[tuple[str, str, str]]]


def pattern(depth: int, marks: Iterator[int]) -> tuple[str, Sampler]:
    form = random.choice(["atom", "sequence", "sequence", "choice", "repeat"]) if depth else "atom"
    if form == "atom":
        label, mark, atom = random.choice("abcd"), f"{next(marks):02}", random.choice(list(ATOMS))
        return f"'{mark}' {label}:{atom}", lambda: [(label, mark, random.choice(ATOMS[atom]))]
    # What repeats or is chosen starts with a mark too, so that it is never empty and no inner loop can take it.
    mark = f"{next(marks):02}"
    (first, one), (second, other) = pattern(depth - 1, marks), pattern(depth - 1, marks)
    if form == "sequence":
        return f"{first} {second}", lambda: one() + other()
    if form == "choice":
        return f"('{mark}' {first} / {second})", lambda: random.choice([[("", mark, ""), *one()], other()])
    count = random.choice(list(COUNTS))

    def rounds() -> list[tuple[str, str, str]]:
        return [token for _ in range(random.randint(*COUNTS[count])) for token in [("", mark, ""), *one()]]

    return f"('{mark}' {first}){count}", rounds


def check(number: int, source: str, tokens: list[tuple[str, str, str]]) -> None:
    text = ""
    expected: dict[str, list[int]] = {label: [] for label in "abcd" if f" {label}:" in source}
    for label, mark, letter in tokens:
        text += mark
        if label:
            expected[label].append(len(text))
        text += letter
    root = getattr(importlib.import_module("random_shapes").typed, f"parse_r{number}")(text)
    for label, offsets in expected.items():
        part = getattr(root, label)
        nodes = part if isinstance(part, list) else [part] if part else []
        assert [node.span[0] for node in nodes] == offsets, (source, text, label)


random.seed(int(sys.argv[2]) if len(sys.argv) > 2 else 0)
patterns = [pattern(3, itertools.count()) for _ in range(RULES)]
if sys.argv[1] == "grammar":
    print("|parser shapes\n|token[x:X] 'x'\n|token[y:Y] 'y'\n|rule[x_or_y] x / y")
    for number, (source, sample) in enumerate(patterns):
        print(f"|entry-point /r{number}\n|rule[r{number}:R{number}] '<' {source} eof")
else:
    for number, (source, sample) in enumerate(patterns):
        for _ in range(30):
            check(number, source, [("", "<", ""), *sample()])
