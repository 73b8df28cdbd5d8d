// Highlights texts with a TextMate syntax, as Visual Studio Code does.
//
//     node highlight.js SYNTAX < texts.json
//
// The input is a JSON list of texts. The output has a list of lines for each, and for each line its tokens as
// [text, scopes].

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

async function loadSyntax(path) {
  await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
  const syntax = textmate.parseRawGrammar(readFileSync(path, "utf8"), path);
  const registry = new textmate.Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar: async () => syntax });
  return registry.loadGrammar(syntax.scopeName);
}

function highlight(syntax, text) {
  const lines = [];
  let state = textmate.INITIAL;
  for (const line of text.split(/\r?\n/)) {
    const { tokens, ruleStack } = syntax.tokenizeLine(line, state);
    lines.push(tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.join(" ")]));
    state = ruleStack;
  }
  return lines;
}

const syntax = await loadSyntax(process.argv[2]);
const texts = JSON.parse(readFileSync(0, "utf8"));
console.log(JSON.stringify(texts.map((text) => highlight(syntax, text))));
