// See `assert_takes_all_or_a_prefix` in the suite.

import assert from "node:assert/strict";
import { tree, typed } from "./pairs.mjs";

for (const text of ["a=1; ?", "a=1; b=x; c=3;"]) {
  assert.throws(() => typed.parse(text));
  assert.equal(tree(text).errors.length, 1);
  for (const error of typed.recover(text).errors) {
    console.log(error.start, error.message);
  }
}
const { root, read } = typed.prefix("a=1; ?");
console.log(root.pair.length, read);
console.log(typed.parse(Buffer.from('a="caf\xe9 au lait";', "latin1")).pair[0].value.text);
