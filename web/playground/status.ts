// The two places where the page speaks: the line under the editor, and a notice at the top.

import { button, counted, find, prose, type Reveal } from "./dom";
import type { Problem } from "./protocol";

const progress = find("#progress", HTMLProgressElement);
const status = find("#status", HTMLElement);
const firstProblem = find("#first-problem", HTMLButtonElement);
const notice = find("#notice", HTMLElement);

export function showLoading(stage: string, fraction: number): void {
  progress.hidden = false;
  progress.value = fraction;
  firstProblem.hidden = true;
  say(`${stage}…`, "");
}

export function showProblems(problems: Problem[], reveal: Reveal): void {
  const errors = problems.filter((problem) => problem.severity === "error");
  const [first] = errors.length ? errors : problems;
  progress.hidden = true;
  if (errors.length) say(counted(errors.length, "error"), "panicked");
  else if (first) say(counted(problems.length, "warning"), "blocked");
  else say("No errors", "returned");
  firstProblem.hidden = !first;
  firstProblem.replaceChildren(...prose(first ? `${first.place?.label}: ${first.message}` : ""));
  firstProblem.onclick = () => first?.place?.range && reveal(first.place.range);
}

export function showUnchecked(): void {
  progress.hidden = true;
  say("Not checked", "blocked");
}

export function showFailure(reason: string): void {
  progress.hidden = true;
  say("Not loaded", "panicked");
  announce(`The playground could not load (${reason}). Reloading the page tries again.`);
}

export function announce(text: string | null): void {
  const dismiss = button("link", () => announce(null), "Dismiss");
  notice.replaceChildren(text ?? "", dismiss);
  notice.hidden = text === null;
}

function say(text: string, className: string): void {
  if (status.textContent !== text) status.textContent = text;
  status.className = className;
}
