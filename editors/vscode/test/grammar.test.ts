// Runs the TextMate grammar on the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { parseRawGrammar, Registry } from "vscode-textmate";

const FILE = "aeff.tmLanguage.json";

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(
    () => ({
      createOnigScanner: (patterns) => new OnigScanner(patterns),
      createOnigString: (text) => new OnigString(text),
    }),
  ),
  loadGrammar: async () => parseRawGrammar(readFileSync(FILE, "utf8"), FILE),
});

// A line, the start of a word in it, and the innermost scope there.
const CASES: [string, string, string][] = [
  ["let in' = letter", "in'", "source"],
  ["let rec go n = n", "go", "entity.name.function"],
  ["let x = y in z", "in", "keyword.other"],
  ["send Shapes.moved 1", "moved", "entity.name.tag.operation"],
  ["promise (ping n -> <<n>>)", "ping", "entity.name.tag.operation"],
  ["run as monitor ()", "monitor", "keyword.control"],
  ["let monitor = 1", "monitor", "source"],
  ["l.l#get ()", "l.l", "support.function.command"],
  ["List.map f r.items", "items", "variable.other.property"],
  ["(* (* a *) if *) 1", "if", "comment.block"],
  ['(* " *) 1.5e3', "1", "constant.numeric"],
  ['"a \\(f (promise (op x -> ")")) 1) z"', "1", "constant.numeric"],
  ['"a \\(f (promise (op x -> ")")) 1) z"', "z", "string.quoted.double"],
  ['"\\u00e9\\q"', "\\q", "invalid.illegal.escape"],
  ["<<-1>>", "-", "keyword.operator"],
];

for (const [line, word, scope] of CASES) {
  test(`${word} in ${line}`, async () => {
    const grammar = await registry.loadGrammar("source.aeff");
    const tokens = grammar?.tokenizeLine(line, null).tokens;
    const token = tokens?.find((each) => each.endIndex > line.indexOf(word));
    assert.equal(token?.scopes.at(-1), `${scope}.aeff`);
  });
}
