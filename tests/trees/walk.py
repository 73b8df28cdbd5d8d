"""Prints what the accessors of `parts.desc` and `mixed.desc` give. `walk.rs` prints the same."""

from __future__ import annotations

import sys
from collections.abc import Iterable

import mixed
from parts import SyntaxErrors, typed


def listed(items: Iterable[str]) -> str:
    return f"[{' '.join(items)}]"


def expr(it: typed.Expr) -> str:
    if isinstance(it, (typed.Name, typed.Number)):
        return it.text
    if isinstance(it, typed.Binary):
        return f"({expr(it.left)} {it.operator.text} {expr(it.right)})"
    if isinstance(it, typed.Unary):
        return f"({it.operator.text}{expr(it.operand)})"
    return expr(it.operand) + listed(map(expr, it.args))


def statement(it: typed.Statement) -> str:
    if isinstance(it, typed.Let):
        return f"let {it.target.text} {expr(it.value)}"
    if isinstance(it, typed.Alias):
        return f"use {expr(it.value)} {it.alias.text}"
    if isinstance(it, typed.Loop):
        return f"for [{expr(it.init) if it.init else ''}] [{expr(it.test) if it.test else ''}]"
    if isinstance(it, typed.Assign):
        return f"set {listed(name.text for name in it.targets)} {listed(map(expr, it.values))}"
    if isinstance(it, typed.If):
        return "if " + listed(f"{expr(arm.test)}:{expr(arm.then)}" for arm in it.arms)
    if isinstance(it, typed.Compare):
        numbers = listed(number.text for number in it.number)
        return f"is [{it.negated.text if it.negated else ''}] {it.relation.text} {numbers}"
    if isinstance(it, typed.Boxes):
        rest = listed(item.text.upper() for item in it.name_or_number)
        return f"box {it.box.inner.text} {it.first.text} {it.second.text} {rest}"
    return "quote " + listed(hole.name.text for hole in it.hole)


def program(text: str) -> list[str]:
    root, errors = typed.recover(text)
    lines = []
    for node in root.statement if root else []:
        damage = " with errors" if node.syntax.has_errors else ""
        lines.append(f"{statement(node)} @ {node.span[0]}..{node.span[1]}{damage}")
    return lines + [str(error) for error in errors]


def show(entry: str, text: str) -> str:
    if entry == "program":
        return "\n".join(program(text))
    if entry == "expr":
        return expr(typed.parse_expr(text))
    if entry == "alias":
        alias, _ = typed.recover_alias(text.encode())
        return statement(alias) if alias else "no root"
    if entry == "depth":
        return str(1 + sum(1 for _ in typed.parse_expr("1+" * int(text) + "1").syntax.descendants()))
    if entry == "record":
        it = mixed.typed.parse(text)
        flags = listed(flag.text for flag in it.group.flag)
        questions = listed(question.name.text for question in it.group.question)
        return f"{it.name.text} {it.escaped.text} {flags} {questions} {it.size.syntax.value}"
    pair = mixed.typed.parse_torn(text).pair
    return f"[{pair.right.text if pair else ''}]"


for line in sys.stdin.read().splitlines():
    entry, _, text = line.partition(" ")
    try:
        shown = show(entry, text.replace("\\n", "\n"))
    except (SyntaxErrors, mixed.SyntaxErrors) as errors:
        shown = str(errors)
    print(f"> {line}\n{shown}")
