// Makes elements. A string only ever becomes a text node, so nothing can be taken for markup.

import { coloured } from "./language";
import type { Line, Place, Problem, Range } from "./protocol";

type Child = Node | string | null | false;

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children.filter((child) => child !== null && child !== false));
  return element;
}

export function find<T extends HTMLElement>(selector: string, kind: new () => T): T {
  const element = document.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`the page has no ${selector}`);
  return element;
}

export function button(className: string, act: () => void, ...children: Child[]): HTMLElement {
  const element = make("button", className, ...children);
  element.type = "button";
  element.onclick = act;
  return element;
}

export function code(text: string): HTMLElement {
  const pieces = coloured(text).map(([part, colour]) =>
    colour ? make("span", colour, part) : part,
  );
  return make("code", "", ...pieces);
}

export function pieces(line: Line): Node[] {
  return line.map(([text, role]) =>
    role === "code" ? code(text) : make("span", role, role === "redex" ? code(text) : text),
  );
}

export function row(line: Line): HTMLElement {
  return make("div", "row", ...pieces(line));
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;
}

export type Reveal = (range: Range) => void;

export function placeLink({ label, range }: Place, reveal: Reveal): HTMLElement {
  return range ? button("link", () => reveal(range), label) : make("span", "faint", label);
}

function quotation(place: Place | null, reveal: Reveal): HTMLElement | null {
  if (!place) return null;
  const [before, marked, after] = place.excerpt;
  const source = make("code", "", before.trimStart(), make("mark", "", marked), after);
  return make("div", "quotation", placeLink(place, reveal), source);
}

/** A message puts code between backquotes. */
export function prose(text: string): (Node | string)[] {
  return text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? make("code", "", part) : part));
}

export function problemCard(problem: Problem, reveal: Reveal): HTMLElement {
  return make(
    "div",
    `problem ${problem.severity}`,
    make(
      "p",
      "",
      make("code", "code", problem.code),
      make("strong", "", ...prose(problem.message)),
    ),
    quotation(problem.place, reveal),
    ...problem.notes.flatMap((note) => [
      make("p", "faint", ...prose(note.message)),
      quotation(note.place, reveal),
    ]),
  );
}
