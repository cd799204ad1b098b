// Where a program comes from: the address's fragment, or the draft that this browser has kept.

import type { Example, Program } from "./protocol";

const DRAFT = "aeff.playground.draft";
const LONGEST_PROGRAM = 1_000_000;

function options(from: URLSearchParams): Omit<Program, "text"> {
  const network = from.get("network") === "pairs" ? "pairs" : "tree";
  return { network, failOnBlocked: from.has("fail-on-blocked") };
}

function fields({ network, failOnBlocked }: Program, key: string, value: string): URLSearchParams {
  const all = new URLSearchParams({ [key]: value });
  if (network !== "tree") all.set("network", network);
  if (failOnBlocked) all.set("fail-on-blocked", "1");
  return all;
}

/** A browser may refuse its storage, and then the page does without. */
export function saveDraft(program: Program): void {
  try {
    localStorage.setItem(DRAFT, fields(program, "text", program.text).toString());
  } catch {}
}

export function draft(): Program | null {
  try {
    const saved = new URLSearchParams(localStorage.getItem(DRAFT) ?? "");
    const text = saved.get("text");
    return text === null ? null : { text, ...options(saved) };
  } catch {
    return null;
  }
}

/** The text is deflated, and written in the base 64 of addresses. */
export async function fragmentOf(program: Program): Promise<string> {
  const stream = new Blob([program.text]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const packed = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return `#${fields(program, "code", packed)}`;
}

/** It throws if the fragment names a program that cannot be had. */
export async function linked(fragment: string, examples: Example[]): Promise<Program | null> {
  const given = new URLSearchParams(fragment.slice(1));
  const [name, packed] = [given.get("example"), given.get("code")];
  if (name !== null) {
    const example = examples.find((each) => each.name === name);
    if (!example) throw new Error("The link names an example that is not here.");
    return example;
  }
  if (packed === null) return null;
  const text = await unpacked(packed).catch(() => {
    throw new Error("The link is damaged. It may have been cut short.");
  });
  if (text.length > LONGEST_PROGRAM) throw new Error("The link's program is too large.");
  return { text, ...options(given) };
}

/** It stops past the limit, since a short link can inflate to any size. */
async function unpacked(packed: string): Promise<string> {
  const binary = atob(packed.replaceAll("-", "+").replaceAll("_", "/"));
  const reader = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(new TextDecoderStream())
    .getReader();
  let text = "";
  while (text.length <= LONGEST_PROGRAM) {
    const chunk = await reader.read();
    if (chunk.done) break;
    text += chunk.value;
  }
  return text;
}
