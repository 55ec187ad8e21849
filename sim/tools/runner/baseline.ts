import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import type { Measurement } from "../../engine/runtime/summary.ts";
import type { RunOptions } from "../../engine/scenario/run.ts";
import { MESH_MODEL, type Scenario } from "../../engine/scenario/scenario.ts";
import { WorkerPool } from "./pool.ts";

/** A thread must load and compile the simulator for itself, which a run with less than this left does not repay. */
const LEAST_REMAINING_MS = 1500;
/** Until then a run is mostly being compiled, and its pace says little. */
const WARM_UP_MS = 400;
/** A thread that says nothing for this long is taken to have died, as it does when it runs out of memory. */
const TIMEOUT_MS = 10_000;

/**
 * Calls `run` with options under which the serial baseline is simulated beside a run that proves long, or at once after
 * `start`. Whenever that is not possible or fails, the run simulates its baseline itself, so results and errors do not
 * depend on the thread.
 */
export function withBaselineThread<T>(
  scenario: Scenario,
  showProgress: (share: number) => void,
  run: (options: RunOptions, start: () => void) => T,
): T {
  const startMs = performance.now();
  let mayStart = availableParallelism() > 1;
  let thread: { pool: WorkerPool; port: MessagePort; sent: Int32Array } | undefined;
  let threadShare = 0;
  let outcome: Measurement | null | undefined;
  let threadModel: unknown;

  const start = (): void => {
    mayStart = false;
    threadModel = scenario.fixedModel[MESH_MODEL];
    const serial = scenario.baseline();
    if (serial === undefined || serial === scenario || !loadsTheSameAgain(serial)) return;
    const { port1, port2 } = new MessageChannel();
    const sent = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    try {
      thread = { pool: WorkerPool.of(serial, 1), port: port1, sent };
      thread.pool.call("stream", { port: port2, sent }, [port2]).catch(() => {});
    } catch {
      // The system may allow no further thread.
    }
  };
  const receive = (port: MessagePort): void => {
    for (let got = receiveMessageOnPort(port); got; got = receiveMessageOnPort(port)) {
      if (typeof got.message === "number") threadShare = got.message;
      else outcome = got.message;
    }
  };
  // Under `auto`, a thread that began during the trial has the wrong model once the run takes flit.
  const dropStaleThread = (): void => {
    if (!thread || threadModel === scenario.fixedModel[MESH_MODEL]) return;
    void thread.pool.close();
    [thread, mayStart, threadShare, outcome] = [undefined, true, 0, undefined];
  };
  // The first half of the progress is the run's own.
  const onProgress = (share: number): void => {
    dropStaleThread();
    const ms = performance.now() - startMs;
    if (mayStart && ms > WARM_UP_MS && ms * (0.5 - share) > LEAST_REMAINING_MS * share) start();
    if (thread) receive(thread.port);
    showProgress(share + threadShare / 2);
  };
  const awaitBaseline = (): Measurement | undefined => {
    dropStaleThread();
    while (thread) {
      const seen = Atomics.load(thread.sent, 0);
      receive(thread.port);
      if (outcome !== undefined || Atomics.wait(thread.sent, 0, seen, TIMEOUT_MS) === "timed-out") break;
      showProgress((1 + threadShare) / 2);
    }
    void thread?.pool.close();
    [thread, mayStart, threadShare] = [undefined, false, 0];
    return outcome ?? undefined;
  };
  try {
    return run({ onProgress, awaitBaseline }, start);
  } finally {
    void thread?.pool.close();
  }
}

/** A plug-in may print, or remember the main run. A pipe cannot be read twice, and a file may have been saved since. */
function loadsTheSameAgain(serial: Scenario): boolean {
  const isUnchanged = (path: string): boolean => {
    const file = statSync(path, { throwIfNoEntry: false });
    return file?.isFile() === true && file.mtimeMs < performance.timeOrigin;
  };
  return serial.draft.plugins.length === 0 && [...serial.files.values()].every(isUnchanged);
}
