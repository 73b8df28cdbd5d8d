// Typed trees. `tsc` checks this file too, so it also shows that the declarations fit the nodes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { SyntaxErrors, tree, typed } from "./calc.mjs";

/**
 * @param {typed.Expr} expr
 * @returns {string}
 */
function shown(expr) {
  switch (expr.type) {
    case "Name":
    case "Number":
      return expr.text;
    case "Binary":
      return `(${shown(expr.left)} ${expr.operator.text} ${shown(expr.right)})`;
    case "Unary":
      return `(${expr.operator.text} ${shown(expr.operand)})`;
    case "Call":
      return `${shown(expr.operand)}[${expr.arguments.map(shown)}]`;
  }
}

/** @param {typed.Let} binding */
function shownBinding({ target, type_, value }) {
  return `${target.text}: ${type_?.text} = ${shown(value)}`;
}

test("each part is found, by its type, its place or its label", () => {
  const root = typed.parse("let é = 1 - 2 - -f(x, y * 3)(); [..9]; let b: t = c; [7..];");
  assert.deepEqual(root.binding.map(shownBinding), ["é: undefined = ((1 - 2) - (- f[x,(y * 3)][]))", "b: t = c"]);
  assert.deepEqual(root.range.map((range) => `${range.start_?.text} ${range.end_?.text}`), ["undefined 9", "7 undefined"]);
  assert.equal(root.binding[1].text, "let b: t = c;");
  assert.equal(root.binding[0].type_, null);
});

test("the root's type follows the entry point", () => {
  const expr = typed.parse("a + 1", { entry: "expr" });
  assert.equal(shown(expr), "(a + 1)");
  // @ts-expect-error: only a program has bindings.
  assert.equal(expr.binding, undefined);
  // @ts-expect-error: and not every expression has two operands.
  assert.equal(expr.left.text, "a");
});

test("after recovery the parts hold what is whole", () => {
  const { root, errors } = typed.recover("let a =    ; let b = 2; let = 3; let d = (");
  assert.deepEqual(root?.binding.map(shownBinding), ["b: undefined = 2"]);
  assert.deepEqual(errors.map((error) => error.start), [11, 28, 42]);
  assert.equal(typed.recover("(", { entry: "expr" }).root, null);
});

test("errors are thrown together, each under its line", () => {
  const message = [
    "2:9: expected a name, found `5`",
    "   let é: 5 = 2; \ufffd",
    "          ^",
    "2:16: expected `[` or `let`, found a control character",
    "   let é: 5 = 2; \ufffd",
    "                 ^",
  ].join("\n");
  assert.throws(() => typed.parse(`let a = 1;\r\n\tlet é: 5 = 2; \x1b\r\n`), { name: "SyntaxErrors", message });
  const flood = () => typed.parse("let;".repeat(10000));
  assert.throws(flood, (thrown) => thrown instanceof SyntaxErrors && thrown.errors.length === 10000);
  assert.throws(flood, { message: /^[^]{100,6000}and 9980 more$/ });
});

test("a tree of any depth is safe, and is the plain tree as JSON", () => {
  const chain = typed.parse("1" + " + 1".repeat(50000), { entry: "expr" });
  assert.deepEqual([chain.type, chain.end], ["Binary", 200001]);
  const text = "1" + " + 1".repeat(50);
  const [plain] = tree(text, { entry: "expr" }).roots;
  assert.equal(JSON.stringify(typed.parse(text, { entry: "expr" })), JSON.stringify(plain));
});
