import {
  amdahl,
  amdahlLimit,
  coresForSpeedup,
  extendedAmdahl,
  gustafson,
  gustafsonConvergence,
  scaledSerialShare,
  serialCutForSpeedup,
} from "../laws.ts";
import type { Sheet } from "./sheet.ts";

interface Work {
  readonly parallelCycles: number;
  readonly serialCycles?: number;
  /** Whether core 0 does the serial work, rather than a master. */
  readonly serialOnCore0?: boolean;
  /** What each core adds to the time by synchronising. */
  readonly overheadCycles?: number;
}

/** The speed-up laws. The last two take each core's times from the run. */
export function predictLaws(sheet: Sheet, work: Work): void {
  const { parallelCycles, serialCycles = 0, overheadCycles = 0 } = work;
  const { cores, speedup, makespanCycles } = sheet.summary;
  const s = serialCycles / (serialCycles + parallelCycles);
  const v = overheadCycles / (serialCycles + parallelCycles);
  const short = (value: number): string => String(Number(value.toPrecision(3)));
  sheet.add("Speed-up, Amdahl", `1/(s + (1 − s)/n), s = ${short(s)}`, amdahl(s, cores), speedup);
  if (v > 0)
    sheet.add("Speed-up, with overhead", `1/(s + (1 − s)/n + nv), v = ${short(v)}`, amdahl(s, cores, v), speedup);
  if (s > 0) {
    const scaled = scaledSerialShare(s, cores);
    sheet.add("Speed-up, Gustafson", `s′ + n(1 − s′), s′ = ${short(scaled)}`, gustafson(scaled, cores), speedup);
    sheet.add("Speed-up if the work grows with n", "s + n(1 − s)", gustafson(s, cores));
    sheet.add("Cores for twice Amdahl's speed-up", "(1 − s)/(1/r − s)", coresForSpeedup(s, 2 * amdahl(s, cores)));
    const cut = serialCutForSpeedup(s, cores, 2);
    if (cut <= s) sheet.add("Serial work to cut for the same", "half the time on n cores", (100 * cut) / s, null, "%");
  }
  const limit = amdahlLimit(s, v);
  sheet.add("Speed-up limit", v > 0 ? `at √((1 − s)/v) = ${short(limit.cores)} cores` : "1/s", limit.speedup);

  const times = sheet.cores.map(({ core, compute }) => compute - (core === 0 && work.serialOnCore0 ? serialCycles : 0));
  const { memory, transfer, message, dispatch } = sheet.cores[times.indexOf(Math.max(...times))];
  const extended = extendedAmdahl(serialCycles, times, memory + transfer + message + dispatch);
  sheet.add(
    "Speed-up, extended law",
    "(s + Σp)/(s + max p + V), V the busiest core's data and message time",
    extended,
    speedup,
  );
  const offeredCycles = cores * (makespanCycles - serialCycles);
  const { degree } = gustafsonConvergence(offeredCycles, offeredCycles - parallelCycles);
  sheet.add("Degree of Gustafson convergence", "V/P, V all time not computing; the Amdahl limit lies at 0.5", degree);
}
