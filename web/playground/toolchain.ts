// The page's side of the worker. One that will not answer is ended, and another started.

import type { Catalogue, FromWorker, Methods, Problem, ToWorker } from "./protocol";

/** The program, or an interrupt, cannot be accepted. */
export class Refused extends Error {
  constructor(readonly problems: Problem[]) {
    super(problems[0]?.message);
  }
}

/** The worker was ended before it answered, and has forgotten all that it was doing. */
export class Ended extends Error {}

export interface Watcher {
  loading(stage: string, fraction: number): void;
  ready(): void;
  restarted(): void;
  broken(reason: string, wasReady: boolean): void;
}

interface Pending {
  resolve(json: string): void;
  reject(error: Error): void;
}

export class Toolchain {
  isReady = false;
  private worker: Worker;
  private readonly pending = new Map<number, Pending>();
  private unsent: ToWorker[] = [];
  private requests = 0;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly watcher: Watcher,
  ) {
    this.worker = this.start();
  }

  async ask<M extends keyof Methods>(method: M, parameters: Methods[M][0]): Promise<Methods[M][1]> {
    const id = ++this.requests;
    const json = await new Promise<string>((resolve, reject) => {
      this.pending.set(id, { resolve, reject });
      this.send({ kind: "request", id, method, parameters: JSON.stringify(parameters) });
    });
    const answer: { result: Methods[M][1]; refused?: Problem[] } = JSON.parse(json);
    if (answer.refused) throw new Refused(answer.refused);
    return answer.result;
  }

  /** Gives up on every request. A worker that is still loading has begun none, and goes on. */
  abandon(): void {
    for (const request of this.pending.values()) request.reject(new Ended());
    this.pending.clear();
    this.unsent = [];
    if (!this.isReady) return;
    this.isReady = false;
    this.worker.terminate();
    this.watcher.restarted();
    this.worker = this.start();
  }

  private start(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => this.hear(data);
    worker.onerror = () => this.hear({ kind: "broken", reason: "the worker failed" });
    const { wheel, bytes } = this.catalogue;
    worker.postMessage({ kind: "start", wheel, bytes } satisfies ToWorker);
    this.watcher.loading("Downloading Python", 0);
    return worker;
  }

  private send(request: ToWorker): void {
    if (this.isReady) this.worker.postMessage(request);
    else this.unsent.push(request);
  }

  private hear(message: FromWorker): void {
    switch (message.kind) {
      case "loading":
        this.watcher.loading(message.stage, message.fraction);
        break;
      case "ready":
        this.isReady = true;
        for (const request of this.unsent.splice(0)) this.send(request);
        this.watcher.ready();
        break;
      case "answer":
        this.pending.get(message.id)?.resolve(message.json);
        this.pending.delete(message.id);
        break;
      case "broken":
        if (!this.isReady) this.worker.terminate();
        this.watcher.broken(message.reason, this.isReady);
        this.abandon();
    }
  }
}
