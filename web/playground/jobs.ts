// One thing at a time runs in the worker: a run, a move of the stepper, or a search.

import { Ended, type Toolchain } from "./toolchain";

// A job that works in slices stops well within this. Any other loses its worker.
const MILLISECONDS_TO_STOP = 1500;

export type Job = (signal: AbortSignal) => Promise<void>;

export class Jobs {
  private last = Promise.resolve();
  private readonly unfinished = new Set<AbortController>();

  constructor(
    private readonly toolchain: Toolchain,
    private readonly onBusy: (isBusy: boolean) => void,
  ) {}

  /** It follows the jobs before it, which are asked to make way after their next slice. */
  add(job: Job): void {
    for (const earlier of this.unfinished) earlier.abort();
    const controller = new AbortController();
    this.unfinished.add(controller);
    this.onBusy(true);
    this.last = this.last
      .then(() => (this.unfinished.has(controller) ? job(controller.signal) : undefined))
      .catch((error) => error instanceof Ended || reportError(error))
      .then(() => {
        this.unfinished.delete(controller);
        this.onBusy(this.unfinished.size > 0);
      });
  }

  stop(): void {
    const [running, ...waiting] = this.unfinished;
    if (!running) return;
    running.abort();
    for (const job of waiting) this.unfinished.delete(job);
    const insist = () => this.unfinished.has(running) && this.toolchain.abandon();
    setTimeout(insist, this.toolchain.isReady ? MILLISECONDS_TO_STOP : 0);
  }
}
