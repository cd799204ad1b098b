// Colours for Æff. This tells only words, numbers, strings and comments apart: the toolchain parses.

import { LanguageSupport, StreamLanguage, type StringStream } from "@codemirror/language";
import { highlightCode, tagHighlighter, tags } from "@lezer/highlight";
import type { Catalogue } from "./protocol";

interface State {
  /** What is open, innermost last: comments, strings, and the brackets of an interpolation. */
  open: ("comment" | "string" | "bracket")[];
  expectsOperation: boolean;
}

const NAME = /^[a-z_][\w']*[₀-₉]*/;
const BEFORE_OPERATION = new Set(["send", "promise", "operation"]);

export const highlighter = tagHighlighter([
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.comment, class: "comment" },
  { tag: tags.string, class: "string" },
  { tag: tags.number, class: "number" },
  { tag: tags.typeName, class: "constructor" },
  { tag: tags.labelName, class: "operation" },
]);

const words = new Map<string, string>();

export function learnWords({ keywords, constants }: Catalogue): void {
  for (const word of keywords) words.set(word, "keyword");
  for (const word of constants) words.set(word, "number");
}

function inComment(stream: StringStream, { open }: State): string {
  if (stream.match("(*")) open.push("comment");
  else if (stream.match("*)")) open.pop();
  else stream.match(/^.[^(*]*/s);
  return "comment";
}

function inString(stream: StringStream, { open }: State): string {
  if (stream.match("\\(")) open.push("bracket");
  else if (stream.match('"')) open.pop();
  else stream.match(/^(?:\\.?|[^"\\]+)/s);
  return "string";
}

function inCode(stream: StringStream, state: State): string | null {
  const { open, expectsOperation } = state;
  if (stream.eatSpace()) return null;
  if (stream.match("(*", false)) return inComment(stream, state);
  if (stream.match("(")) {
    if (open.length) open.push("bracket");
    return null;
  }
  state.expectsOperation = false;
  if (stream.match(")")) return open.pop() && open.at(-1) === "string" ? "string" : null;
  if (stream.match('"')) {
    open.push("string");
    return "string";
  }
  if (stream.match(/^[↑↓] ?[\w'₀-₉]*|^[\w'.]*#[\w'.]+/)) return "labelName";
  if (stream.match(NAME)) {
    state.expectsOperation = BEFORE_OPERATION.has(stream.current());
    return words.get(stream.current()) ?? (expectsOperation ? "labelName" : null);
  }
  if (stream.match(/^[A-Z'][\w']*/)) return "typeName";
  if (stream.match(/^\d[\w.]*/)) return "number";
  stream.next();
  return null;
}

const language = StreamLanguage.define<State>({
  startState: () => ({ open: [], expectsOperation: false }),
  copyState: (state) => ({ ...state, open: [...state.open] }),
  token(stream, state) {
    const inner = state.open.at(-1);
    return (inner === "comment" ? inComment : inner === "string" ? inString : inCode)(
      stream,
      state,
    );
  },
  languageData: { commentTokens: { block: { open: "(*", close: "*)" } }, wordChars: "'" },
});

export const aeff = new LanguageSupport(language);

/** The code in pieces, each with the class of its colour, or with none. */
export function coloured(code: string): [text: string, className: string][] {
  const pieces: [string, string][] = [];
  const put = (text: string, className: string) => pieces.push([text, className]);
  highlightCode(code, language.parser.parse(code), highlighter, put, () => put("\n", ""));
  return pieces;
}
