// The page's side of a worker. Only the newest request matters.

import type { Answer, FromWorker, Request, ToWorker } from "./protocol";

/** How long a request may hold up a newer one. A new worker starts cold, so waiting is often quicker. */
const PATIENCE_MS = 400;

export interface Listener {
  answered(answer: Answer, request: Request): void;
  failed(message: string): void;
}

export class Engine {
  private worker?: Worker;
  private running?: Request;
  /** What to run next. If there is one, the answer under way is of no use. */
  private waiting?: Request;
  private isWanted = false;
  private deadline?: number;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly listener: Listener,
  ) {}

  ask(request: Request): void {
    this.forget();
    this.waiting = request;
    if (!this.running) this.runNext();
  }

  /** No earlier request will be answered. */
  forget(): void {
    this.waiting = undefined;
    this.isWanted = false;
    if (this.running) this.deadline ??= window.setTimeout(() => this.restart(), PATIENCE_MS);
  }

  stop(): void {
    this.waiting = undefined;
    this.restart();
  }

  private restart(): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.runNext();
  }

  private runNext(): void {
    clearTimeout(this.deadline);
    const request = this.waiting;
    [this.running, this.waiting, this.deadline, this.isWanted] = [
      request,
      undefined,
      undefined,
      true,
    ];
    if (!request) return;
    this.worker ??= this.spawn();
    this.worker.postMessage({ module: this.module, request } satisfies ToWorker);
  }

  private spawn(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if (worker !== this.worker) return;
      const request = this.isWanted ? this.running : undefined;
      this.runNext();
      if (!request) return;
      if ("failure" in data) this.listener.failed(data.failure);
      else this.listener.answered(JSON.parse(data.json) as Answer, request);
    };
    worker.onerror = () => {
      this.stop();
      this.listener.failed("The page's worker could not be started.");
    };
    return worker;
  }
}
