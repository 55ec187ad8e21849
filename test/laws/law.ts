import { readFileSync, rmSync } from "node:fs";
import { sep } from "node:path";
import { afterAll, expect, test } from "vitest";
import { stringify } from "yaml";
import { isMapping } from "../../sim/engine/parameters/read.ts";
import { loadScenario, runScenario } from "../../sim/index.ts";
import { changed, drawScenario, FOLDER, PAIRS, unlessRefused } from "./generator.ts";
import { Dice, SEED, SIZES } from "./values.ts";

/** LAW_SCENARIOS is a count, or `#17` for the scenario of that number alone. */
const ASKED = process.env.LAW_SCENARIOS;
const QUICK_SAMPLE = 2 * PAIRS.length;
const ONLY = ASKED?.startsWith("#") ? Number(ASKED.slice(1)) : undefined;
const MOST_SHOWN = 5;

afterAll(() => rmSync(FOLDER, { recursive: true, force: true }));

const drawn = new Map();

/** The scenario of this number. Workloads and policies take turns. */
export function scenarioOf(number) {
  if (!drawn.has(number)) drawn.set(number, drawScenario(new Dice(`scenario ${number}`), PAIRS[number % PAIRS.length]));
  return drawn.get(number);
}

export const run = async (written, { set, ...options } = {}) =>
  runScenario(await loadScenario(written, { set }), { baseline: false, ...options });

export const pathsIn = (written, prefix = "") =>
  Object.entries(written).flatMap(([key, value]) =>
    isMapping(value) && !(prefix + key in SIZES) ? pathsIn(value, `${prefix}${key}.`) : [prefix + key],
  );

/** The figures in which two results differ, as "makespanCycles 5 → 6". */
export function differences(before, after, path = "") {
  if (typeof before !== "object" || typeof after !== "object" || !before || !after)
    return before === after ? [] : [`${path.slice(1)} ${JSON.stringify(before)} → ${JSON.stringify(after)}`];
  return Object.keys({ ...before, ...after }).flatMap((key) => differences(before[key], after[key], `${path}.${key}`));
}

/** Drops each key without which the law is still broken. */
async function shrunk(written, faultsOf) {
  let least = written;
  for (const path of [...pathsIn(written).reverse(), ...pathsIn(written)]) {
    const smaller = changed(least, { [path]: null });
    if (path in SIZES || pathsIn(smaller).length === pathsIn(least).length) continue;
    if ((await faultsOf(smaller))?.length > 0) least = smaller;
  }
  return least;
}

function reportOf(name, number, written, faults) {
  const yaml = stringify(written, { collectionStyle: "flow", lineWidth: 0 });
  const files = (yaml.match(/[0-9a-f]{12}\.[a-z]+/g) ?? []).map(
    (file) => `# ${file}\n${readFileSync(FOLDER + sep + file, "utf8")}`,
  );
  const repeat = `PROPERTY_SEED=${SEED} LAW_SCENARIOS='#${number}' npx vitest run test/laws -t "${name}"`;
  return [...faults.slice(0, 3), `Repeat: ${repeat}`, yaml.replaceAll(FOLDER + sep, ""), ...files].join("\n");
}

/**
 * Tests a law. `check(written, dice)` returns the faults that it finds in a scenario, or undefined if the law says nothing
 * of it. A costly law takes only a `share` of the scenarios, and a cheap one a larger quick sample. A law of special ones has its own `draw(number)`.
 */
export function law(name, check, { share = 1, draw = scenarioOf } = {}) {
  const count = ONLY === undefined ? Math.ceil(ASKED ? Math.min(1, share) * Number(ASKED) : share * QUICK_SAMPLE) : 1;
  test(name, { timeout: ASKED ? 0 : undefined }, async () => {
    const [reports, broken] = [[], []];
    let [judged, slowest] = [0, { number: 0, seconds: 0 }];
    for (let turn = 0; turn < count; turn++) {
      const number = ONLY ?? turn;
      const faultsOf = (written) =>
        unlessRefused(() => check(written, new Dice(`${name} ${number}`))).catch((error) => [error.stack]);
      const written = await draw(number);
      const startMs = performance.now();
      const faults = await faultsOf(written);
      const seconds = (performance.now() - startMs) / 1000;
      if (seconds > slowest.seconds) slowest = { number, seconds };
      if (faults !== undefined) judged++;
      if (!faults?.length || broken.push(number) > MOST_SHOWN) continue;
      const least = share < 0.1 ? written : await shrunk(written, faultsOf);
      reports.push(reportOf(name, number, least, await faultsOf(least)));
    }
    const tally = `${name}: ${count} scenarios drawn, ${judged} judged, ${broken.length} broken`;
    if (ASKED) console.log(`${tally}; the slowest was #${slowest.number}, with ${slowest.seconds.toFixed(1)} s`);
    if (broken.length > 0) throw new Error([`${tally} (${broken.join(", ")})`, ...reports].join("\n\n"));
    expect(judged, "A law must apply to a fair share of its scenarios").toBeGreaterThanOrEqual(count / 5);
  });
}
