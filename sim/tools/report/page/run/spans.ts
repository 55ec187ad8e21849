import type { SpanData, TimelineData } from "../../data.ts";
import { accumulate, unpack } from "../unpack.ts";

/** The first index from `low` to `high` at which rising `values` exceed `bound`; `high` if none does. */
export function firstAbove(values: Float64Array, bound: number, low = 0, high = values.length): number {
  let [first, last] = [low, high];
  while (first < last) {
    const middle = (first + last) >>> 1;
    if (values[middle] > bound) last = middle;
    else first = middle + 1;
  }
  return first;
}

export interface CoreSpans {
  readonly states: Float64Array;
  readonly endCycles: Float64Array;
}

export type Timeline = Awaited<ReturnType<typeof unpackTimeline>>;

export async function unpackTimeline(data: TimelineData) {
  const [cores, transfers] = [await unpackSpans(data), data.transfers && (await unpackSpans(data.transfers))];
  return {
    data,
    cores,
    transfers,
    pathCycles: accumulate(await unpack(data.pathSteps)),
    pathCores: await unpack(data.pathCores),
  };
}

async function unpackSpans(data: SpanData): Promise<CoreSpans[]> {
  const [states, lengths] = await Promise.all([data.states, data.lengths].map(unpack));
  let end = 0;
  return data.spansOfCore.map((count) => {
    end += count;
    return { states: states.subarray(end - count, end), endCycles: accumulate(lengths.subarray(end - count, end)) };
  });
}

/** The first span that overlaps a time range, and the one after the last. */
export function spansWithin({ endCycles }: CoreSpans, startCycle: number, endCycle: number): [number, number] {
  return [firstAbove(endCycles, startCycle), Math.min(endCycles.length, firstAbove(endCycles, endCycle - 1) + 1)];
}

export const startOf = ({ endCycles }: CoreSpans, span: number): number => (span === 0 ? 0 : endCycles[span - 1]);
