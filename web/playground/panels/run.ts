// The output of a run, as it comes.

import { counted, find, make, row } from "../dom";
import type { Progress } from "../protocol";
import { type Context, cards, excuse, interruptForm } from "./context";

const LINES_KEPT = 1000;

const STATES = {
  running: "Running",
  finished: "Finished",
  panicked: "Panicked",
  stopped: "Stopped",
};

export class RunPanel {
  private readonly body = find("#run-body", HTMLElement);
  private readonly state = find("#run-state", HTMLElement);
  private readonly seed = find("#seed", HTMLInputElement);
  private readonly form: HTMLFormElement;
  private readonly earlier = make("p", "faint");
  private readonly output = make("div", "output");
  private readonly ending = make("div", "ending");
  private dropped = 0;

  constructor(private readonly context: Context) {
    this.form = interruptForm(context, "#run-interrupt", async (text, signal) =>
      this.follow(await context.toolchain.ask("runInterrupt", { text }), signal),
    );
  }

  start(): void {
    const { text, network } = this.context.program();
    const seed = Number.isSafeInteger(this.seed.valueAsNumber) ? this.seed.valueAsNumber : null;
    this.context.jobs.add(async (signal) => {
      for (const part of [this.earlier, this.output, this.ending]) part.replaceChildren();
      this.body.replaceChildren(this.earlier, this.output, this.ending);
      this.dropped = 0;
      this.forget();
      this.context.draws(null);
      this.state.textContent = STATES.running;
      try {
        await this.follow(await this.context.toolchain.ask("run", { text, seed, network }), signal);
      } catch (error) {
        this.state.textContent = "";
        this.ending.replaceChildren(...excuse(this.context, error));
      }
    });
  }

  /** The run cannot go on. */
  forget(): void {
    this.form.hidden = true;
  }

  private async follow(first: Progress, signal: AbortSignal): Promise<void> {
    let progress = first;
    this.context.draws("run");
    this.form.hidden = false;
    for (this.show(progress); progress.status === "running"; this.show(progress)) {
      progress = await this.context.toolchain.ask(signal.aborted ? "runStop" : "runOn", {});
    }
    if (progress.status === "panicked") this.forget();
  }

  private show({ status, output, skipped, clock, ending, problems }: Progress): void {
    const { body } = this;
    const isAtEnd = body.scrollTop + body.clientHeight > body.scrollHeight - 40;
    const kept = skipped ? 0 : LINES_KEPT - output.length;
    this.dropped += skipped;
    for (let count = this.output.childElementCount; count > kept; count--, this.dropped++) {
      this.output.firstChild?.remove();
    }
    this.earlier.textContent = this.dropped ? `… ${counted(this.dropped, "earlier line")}` : "";
    this.output.append(...output.map(row));
    this.ending.replaceChildren(...ending.map(row), ...cards(this.context, problems));
    const state = STATES[status] + (clock ? ` · clock ${clock}` : "");
    if (state !== this.state.textContent) this.state.textContent = state;
    if (isAtEnd) body.scrollTop = body.scrollHeight;
  }
}
