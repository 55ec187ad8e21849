import type { Subscriber } from "../runtime/records.ts";
import { TextFileWriter } from "./text-file.ts";

const CORES = 1;
const CHIP = 2;

/**
 * Streams Trace Event JSON, which Perfetto opens: a row for each core with its tasks and, nested in them, its states;
 * frames and transfers as async spans, since they overlap; and a counter of active cores.
 */
export function perfettoWriter(path: string, cores: number, clockHz: number): Subscriber & { close(): void } {
  const file = new TextFileWriter(path);
  // Both ends are rounded to nanoseconds, not the length, so that spans still nest.
  const nanoseconds = (cycle: number): number => Math.round(cycle * (1e9 / clockHz));
  const at = (cycle: number): string => `"ts":${nanoseconds(cycle) / 1000}`;
  const during = (start: number, end: number): string =>
    `"ph":"X",${at(start)},"dur":${(nanoseconds(end) - nanoseconds(start)) / 1000}`;
  const event = (fields: string): void => file.write(`,\n{${fields}}`);
  const asyncSpan = (category: string, name: string, id: number, start: number, end: number, args: object): void => {
    const common = `"cat":"${category}","name":"${name}","id":${id},"pid":${CHIP},"tid":0`;
    event(`"ph":"b",${at(start)},${common},"args":${JSON.stringify(args)}`);
    event(`"ph":"e",${at(end)},${common}`);
  };

  file.write(
    `{"displayTimeUnit":"ns","traceEvents":[\n{"ph":"M","name":"process_name","pid":${CORES},"args":{"name":"cores"}}`,
  );
  event(`"ph":"M","name":"process_name","pid":${CHIP},"args":{"name":"chip"}`);
  for (let core = 0; core < cores; core++) {
    // Perfetto keeps thread 0 for the kernel's idle task.
    event(`"ph":"M","name":"thread_name","pid":${CORES},"tid":${core + 1},"args":{"name":"core ${core}"}`);
  }
  let closed = false;
  return {
    task({ task, frame, row, col, stage, name, core, startCycle, endCycle }) {
      const args =
        row === null ? `"task":${task},"frame":${frame}` : `"task":${task},"frame":${frame},"row":${row},"col":${col}`;
      event(
        `${during(startCycle, endCycle)},"cat":"task","name":${JSON.stringify(name || stage)},"pid":${CORES},"tid":${core + 1},"args":{${args}}`,
      );
    },
    span({ core, state, startCycle, endCycle }) {
      if (state !== "idle")
        event(`${during(startCycle, endCycle)},"cat":"state","name":"${state}","pid":${CORES},"tid":${core + 1}`);
    },
    activity: ({ cycle, activeCores }) =>
      event(`"ph":"C",${at(cycle)},"name":"active cores","pid":${CHIP},"args":{"cores":${activeCores}}`),
    frame: ({ frame, type, startCycle, endCycle }) =>
      asyncSpan("frame", "frames", frame, startCycle, endCycle, { frame, type }),
    transfer: ({ transfer, core, bytes, requestCycle, startCycle, endCycle }) =>
      asyncSpan("transfer", "transfers", transfer, requestCycle, endCycle, {
        core,
        bytes,
        queuedCycles: startCycle - requestCycle,
      }),
    close() {
      if (!closed) file.write("\n]}\n");
      closed = true;
      file.close();
    },
  };
}
