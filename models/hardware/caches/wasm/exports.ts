import { type Int, toNumber } from "../../compiled/wasm/numbers.ts";
import type { Server } from "../../compiled/wasm/servers.ts";
import type { DramChannels } from "../../dram/wasm/channels.ts";
import type { Bookings } from "../../network/wasm/bookings.ts";
import { CorePort } from "./core-port.ts";
import type { Events, MemoryNumbers, Sender } from "./imports.ts";
import { Path } from "./path.ts";
import { PrefetchPort } from "./prefetch-port.ts";
import type { RowScan } from "./row-scan.ts";
import { SharedMemory } from "./shared-memory.ts";
import { Timeline } from "./timeline.ts";
import { Words } from "./words.ts";

export function newPath(sender: Sender, bookings: Bookings | null, lineBytes: Int): Path {
  return new Path(sender, bookings, lineBytes);
}

export function newMemory(
  settings: MemoryNumbers,
  events: Events,
  requests: Path,
  replies: Path,
  homes: Server[],
  dram: DramChannels,
): SharedMemory {
  return new SharedMemory(settings, new Timeline(events, replies), requests, replies, homes, dram);
}

export function startStep(memory: SharedMemory, now: number, step: Int): void {
  memory.timeline.now = now;
  memory.timeline.startStep(step);
}

export function endStep(memory: SharedMemory, now: number, step: Int): void {
  memory.timeline.now = now;
  memory.timeline.endStep(step);
}

export function countOf(memory: SharedMemory, count: Int): number {
  return toNumber(memory.counts[count]);
}

export function newWords(memory: SharedMemory, issueCycles: number, updateCycles: number): Words {
  return new Words(memory, issueCycles, updateCycles);
}

export function homeOfWord(words: Words, index: Int): Int {
  return words.homeOf(index);
}

export function accessWord(words: Words, now: number, access: Int, tile: Int, home: Int, index: Int, id: Int): void {
  words.begin(now, access, tile, home, index, id);
}

export function newCorePort(memory: SharedMemory, core: Int, tile: Int): CorePort {
  return new CorePort(memory, core, tile);
}

export function setRectangle(
  port: RowScan,
  index: Int,
  address: number,
  pitchBytes: number,
  widthBytes: number,
  rows: Int,
  isWritten: boolean,
): void {
  port.setRectangle(index, address, pitchBytes, widthBytes, rows, isWritten);
}

export function beginOperation(port: CorePort, now: number, operation: Int, step: Int, steps: Int): number {
  return port.begin(now, operation, step, steps);
}

export function resumeCore(port: CorePort, now: number): number {
  return port.resume(now);
}

export function newPrefetchPort(port: CorePort, mostLines: Int): PrefetchPort {
  port.hasPrefetchPort = true;
  return new PrefetchPort(port.memory, port.core, port.tile, mostLines);
}

export function beginPrefetch(port: PrefetchPort, now: number, rectangles: Int): void {
  port.begin(now, rectangles);
}

export function endPrefetchOfLine(port: PrefetchPort, now: number): void {
  port.lineArrived(now);
}

export function takePrefetchedLines(port: PrefetchPort): number {
  const { fetched } = port;
  port.fetched = 0;
  return fetched;
}
