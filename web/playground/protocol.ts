// What the page asks of aeff_cli/browser/, and what it hears back.

export type Network = "tree" | "pairs";

export interface Program {
  text: string;
  network: Network;
  failOnBlocked: boolean;
}

export interface Example extends Program {
  name: string;
  group: string;
}

/** What web/build.py knows and the page needs. */
export interface Catalogue {
  wheel: string;
  bytes: number;
  keywords: string[];
  constants: string[];
  examples: Example[];
}

export interface Range {
  from: number;
  to: number;
}

/** Pieces of text, each with one of the roles of session/text.py. */
export type Line = [text: string, role: string][];

export interface Place {
  label: string;
  range: Range | null;
  excerpt: [before: string, marked: string, after: string];
}

export interface Problem {
  severity: "error" | "warning" | "advice";
  code: string;
  message: string;
  place: Place | null;
  notes: { message: string; place: Place | null; edit: (Range & { insert: string }) | null }[];
}

export interface Signature {
  at: number;
  name: string;
  type: string;
}

export interface Progress {
  status: "running" | "finished" | "panicked" | "stopped";
  output: Line[];
  skipped: number;
  clock: string | null;
  ending: Line[];
  problems: Problem[];
}

/** A process, or with no title, a `||`. `redex` is the position of the one that it marks. */
export interface Branch {
  title: Line | null;
  flight: Line[];
  belongings: Line[];
  term: Line[];
  redex: number | null;
  children: Branch[];
}

export interface Redex {
  rule: string;
  schema: string;
  where: string;
  text: Line;
  range: Range | null;
}

export interface View {
  position: string;
  step: number;
  furthest: number;
  canGoBack: boolean;
  tree: Branch[];
  hidden: number;
  alarms: Line[];
  redexes: Redex[];
  unlisted: number;
  log: Line[];
  problems: Problem[];
}

export type Move = "step" | "random" | "next" | "continue" | "back" | "goto" | "pick";

export interface Sentence {
  number: number | null;
  text: string;
  place: Place | null;
}

export interface Verdict {
  status: "passed" | "failed" | "incomplete";
  summary: string[];
  outcomes: Line[][];
  unlisted: number;
  problems: Problem[];
  /** Empty unless there is a schedule that fails. */
  story: { heading: string; sentences: Sentence[] }[];
}

/** There is no verdict while the search goes on. */
export interface Searching {
  states: number;
  verdict: Verdict | null;
}

export interface Drawings {
  svg: string;
  mmd: string;
  txt: string;
}

export type Activity = "run" | "step" | "explore";

type Nothing = Record<string, never>;

export interface Methods {
  check: [{ text: string }, { problems: Problem[]; types: Signature[] }];
  hover: [
    { text: string; at: number },
    { range: Range | null; code: string; remarks: string[] } | null,
  ];
  complete: [
    { text: string; at: number },
    { text: string; kind: string; detail: string | null; doc: string | null }[],
  ];
  run: [{ text: string; seed: number | null; network: Network }, Progress];
  runOn: [Nothing, Progress];
  runInterrupt: [{ text: string }, Progress];
  runStop: [Nothing, Progress];
  step: [{ text: string; network: Network; columns: number }, View];
  stepFailure: [{ columns: number }, View];
  stepMove: [{ move: Move; number: number; columns: number }, { more: boolean; view: View }];
  stepInterrupt: [{ text: string; columns: number }, View];
  explore: [{ text: string; network: Network; fail_on_blocked: boolean }, Searching];
  exploreOn: [Nothing, Searching];
  exploreStop: [Nothing, Searching];
  diagram: [{ of: Activity }, Drawings];
}

export type ToWorker =
  | { kind: "start"; wheel: string; bytes: number }
  | { kind: "request"; id: number; method: string; parameters: string };

export type FromWorker =
  | { kind: "loading"; stage: string; fraction: number }
  | { kind: "ready" }
  | { kind: "answer"; id: number; json: string }
  | { kind: "broken"; reason: string };
