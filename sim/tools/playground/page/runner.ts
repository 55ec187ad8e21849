import type { Job, Outcome, Reply } from "../messages.ts";

/** A job that is younger is left to finish, since a new worker starts cold and has lost what the old one kept. */
const GRACE_MS = 400;

interface Order {
  readonly job: Job;
  readonly hear: (reply: Reply) => void;
}

const isOutcome = (reply: Reply): reply is Outcome => reply.kind !== "panel" && reply.kind !== "progress";

/** Keeps a worker busy with the newest job. Only that job's replies are heard. */
export class Runner {
  private worker: Worker | undefined;
  private running: (Order & { readonly startMs: number }) | undefined;
  private next: Order | undefined;
  private timer: number | undefined;

  constructor(private readonly scriptUrl: string) {}

  /** On a worker of its own, so that it disturbs no run. */
  aside(job: Job): Promise<Outcome> {
    const other = new Runner(this.scriptUrl);
    const outcome = new Promise<Outcome>((resolve) => other.run(job, (reply) => isOutcome(reply) && resolve(reply)));
    return outcome.finally(() => other.endWorker());
  }

  run(job: Job, hear: Order["hear"]): void {
    this.next = { job, hear };
    window.clearTimeout(this.timer);
    if (this.running === undefined) this.startNext();
    else {
      const replace = (): void => {
        this.endWorker();
        this.startNext();
      };
      this.timer = window.setTimeout(replace, this.running.startMs + GRACE_MS - performance.now());
    }
  }

  cancel(): void {
    window.clearTimeout(this.timer);
    this.next = undefined;
    if (this.running) this.endWorker();
  }

  private startNext(): void {
    window.clearTimeout(this.timer);
    this.running = this.next && { ...this.next, startMs: performance.now() };
    this.next = undefined;
    if (this.running === undefined) return;
    this.worker ??= this.createWorker();
    this.worker.postMessage(this.running.job);
  }

  private createWorker(): Worker {
    const worker = new Worker(this.scriptUrl);
    worker.onmessage = ({ data }: MessageEvent<Reply>) => worker === this.worker && this.pass(this.running, data);
    worker.onerror = ({ message = "no reason was given" }) => {
      const order = this.running;
      this.endWorker();
      this.pass(order, { kind: "error", message: `The simulator stopped: ${message}` });
    };
    return worker;
  }

  private pass(order: Order | undefined, reply: Reply): void {
    const isNewest = this.next === undefined;
    if (isOutcome(reply)) this.startNext();
    if (isNewest) order?.hear(reply);
  }

  private endWorker(): void {
    this.worker?.terminate();
    this.worker = this.running = undefined;
  }
}
