"""Times the generated JSON parser beside Lark's LALR parser, each keeping all that it finds."""

import importlib
import sys
import timeit
from pathlib import Path

from lark import Lark

GRAMMAR = r"""
?value: object | array | STRING | NUMBER | "true" -> true | "false" -> false | "null" -> null
array: "[" (value ("," value)*)? "]"
object: "{" (pair ("," pair)*)? "}"
pair: STRING ":" value
%import common.ESCAPED_STRING -> STRING
%import common.SIGNED_NUMBER -> NUMBER
%import common.WS
%ignore WS
"""


def compare(path: Path) -> None:
    generated = importlib.import_module("json_parser")
    lark = Lark(GRAMMAR, start="value", parser="lalr", lexer="basic", propagate_positions=False)
    data, text = path.read_bytes(), path.read_text(encoding="utf-8")
    ours = min(timeit.repeat(lambda: list(generated.events(data)), number=1, repeat=3))
    theirs = min(timeit.repeat(lambda: lark.parse(text), number=1, repeat=3))
    print(f"{path.name}: Python is {theirs / ours:.2f} times as fast as Lark")


for name in sys.argv[1:]:
    compare(Path(name))
