// How large a scenario may be in a page. A link or a dropped file can ask for anything.
import { InputError } from "../../../engine/parameters/errors.ts";
import type { Subscriber } from "../../../engine/runtime/records.ts";
import { valueAt } from "../../../engine/scenario/overrides.ts";
import type { Scenario } from "../../../engine/scenario/scenario.ts";
import { formatCount } from "../../../io/text/format.ts";

/** Above `atOnce` a run waits for a click, and above `atAll` it is refused. */
const SIZES = {
  blocks: { atOnce: 20_000, atAll: 1_000_000 },
  "blocks in a frame": { atOnce: 10_000, atAll: 40_000 },
  "cache lines": { atOnce: 5_000_000, atAll: 40_000_000 },
} as const;

/** The records that a run may make. Finding its critical path keeps some tens of bytes of each. */
const MAX_RECORDS = 10_000_000;

/** A run that nobody has asked for may report its progress this often. The kernel does so every 100,000 events. */
const UNASKED_REPORTS = 40;

/** Thrown to stop a run that nobody has asked for yet. */
export class Held extends Error {}

export class TooLarge extends InputError {}

function refuse(what: string): never {
  throw new TooLarge(`This scenario is too large for a page: it has ${what}. Run it from the command line.`);
}

/** Checks what is known of a scenario's size before it runs. */
export function checkSize({ shape, chip, settings }: Scenario, isConfirmed: boolean): void {
  const setting = (path: string): number => Number(valueAt(settings, path.split(".")) ?? 0);
  const linesIn = (cache: string): number => setting(`chip.${cache}.size`) / setting(`chip.${cache}.line`);
  const tiles = chip.mesh ? chip.mesh.cols * chip.mesh.rows : chip.cores;
  const frameBlocks = (shape?.rows ?? 0) * (shape?.cols ?? 0);
  const counts: [keyof typeof SIZES, number][] = [
    ["blocks", frameBlocks * (shape?.frames ?? 0)],
    ["blocks in a frame", frameBlocks],
    ["cache lines", tiles * (linesIn("l1") + linesIn("l2"))],
  ];
  const above = (limit: "atOnce" | "atAll"): string | undefined =>
    counts.flatMap(([noun, count]) => (count > SIZES[noun][limit] ? `${formatCount(count)} ${noun}` : [])).at(0);
  const [tooMany, many] = [above("atAll"), above("atOnce")];
  if (tooMany) refuse(tooMany);
  if (many && !isConfirmed) throw new Held(`This scenario has ${many}, and may take a while.`);
}

/** Hears a run's progress, and stops it as soon as it proves to be a long one. */
export function lengthLimit(allowedReports = UNASKED_REPORTS): (share: number) => void {
  let reports = 0;
  return (share) => {
    reports++;
    const forecast = reports >= UNASKED_REPORTS / 10 && share > 0 ? reports / share / 2 : 0;
    if (Math.max(reports, forecast) > allowedReports)
      throw new Held("This scenario has millions of events, and may take a while.");
  };
}

/** Stops a run before its records fill the page's memory. */
export function recordLimit(): Subscriber {
  let records = 0;
  const count = (): void => {
    if (++records > MAX_RECORDS) refuse(`more than ${formatCount(MAX_RECORDS)} tasks, dependencies and spans`);
  };
  return { task: count, dependency: count, span: count };
}
