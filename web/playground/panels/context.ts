// What the panels share, and the little that they have in common.

import { find, make, problemCard } from "../dom";
import type { Editor } from "../editor";
import type { Job, Jobs } from "../jobs";
import type { Activity, Problem, Program } from "../protocol";
import { Refused, type Toolchain } from "../toolchain";

export interface Context {
  toolchain: Toolchain;
  jobs: Jobs;
  editor: Editor;
  program(): Program;
  /** Says which activity the diagram is to be of, or that there is none to draw. */
  draws(activity: Activity | null): void;
}

export function cards(context: Context, problems: Problem[]): HTMLElement[] {
  return problems.map((problem) => problemCard(problem, context.editor.reveal));
}

/** Why a job failed, to go in the place of its results. */
export function excuse(context: Context, error: unknown): HTMLElement[] {
  return error instanceof Refused
    ? cards(context, error.problems)
    : [make("p", "hint", "Stopped.")];
}

/** A box for interrupts. One that is refused stays in it, with the reason above. */
export function interruptForm(
  context: Context,
  selector: string,
  send: (text: string, signal: AbortSignal) => ReturnType<Job>,
): HTMLFormElement {
  const form = find(selector, HTMLFormElement);
  const input = find(`${selector} input`, HTMLInputElement);
  const complaint = make("div", "complaint");
  complaint.role = "alert";
  form.prepend(complaint);
  input.oninput = () => complaint.replaceChildren();
  form.onsubmit = (event) => {
    event.preventDefault();
    const text = input.value;
    complaint.replaceChildren();
    input.select();
    context.jobs.add((signal) =>
      send(text, signal).catch((error) => complaint.replaceChildren(...excuse(context, error))),
    );
  };
  return form;
}
