// Draws small scenarios from all presets, workloads, policies and keys. It knows no rule of what goes together: it offers
// each drawn value to the scenario's own checks, and keeps those that they accept.
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CATALOG } from "../../models/index.ts";
import { valueAt, withValue } from "../../sim/engine/scenario/overrides.ts";
import { Scenario } from "../../sim/engine/scenario/scenario.ts";
import { InputError } from "../../sim/index.ts";
import { openScenario } from "../../sim/io/node-host.ts";
import { FILES } from "./files.ts";
import { Dice, drawValue, FIELDS, SIZES } from "./values.ts";

export const at = (written, path) => valueAt(written, path.split("."));

/** A copy with values by dotted path. Null removes a key, and the groups that this leaves empty. */
export function changed(written, values) {
  let copy = written;
  for (const [path, value] of Object.entries(values)) {
    const keys = path.split(".");
    copy = withValue(copy, keys, value);
    while (keys.pop() && keys.length > 0 && Object.keys(valueAt(copy, keys)).length === 0)
      copy = withValue(copy, keys, null);
  }
  return copy;
}

/** Undefined if the scenario is refused. */
export async function unlessRefused(attempt) {
  try {
    return await attempt();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

const SOURCE = openScenario({});

/** Skips writing and parsing the scenario's text, which would take a third of a draw. */
const tryLoad = (written) =>
  unlessRefused(() => Scenario.load(Object.assign(Object.create(SOURCE), { document: written }), [], CATALOG));

/** Whoever imports this file removes it. */
export const FOLDER = mkdtempSync(join(tmpdir(), "meshwave-laws-"));

/** Saves a file under a name that its text decides, and returns its path. */
export function saved(extension, text) {
  const path = join(FOLDER, `${createHash("sha1").update(text).digest("hex").slice(0, 12)}.${extension}`);
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(path, text);
  return path;
}

const isNeeded = (field) => !field.optional && field.default === undefined && field.type !== "group";

/** For a key that is given: the values that it needs, then the offers, each of which is values that stand or fall together. */
function drawKey(path, field, draw, variant) {
  const dice = draw.dice.for(path);
  if (field.type === "file") {
    const write = FILES[`${variant} ${path}`];
    if (!write) throw new Error(`test/laws/files.ts must list how to write "${variant} ${path}".`);
    return [{ [path]: saved(...write(draw.chip, dice, draw.dice)) }];
  }
  if (field.type === "group") return drawFields(path, field.fields, draw, variant);
  if (field.type !== "variant") return [{ [path]: drawValue(path, field, dice) }];
  const name = draw.names[path] ?? dice.pick(Object.keys(field.variants));
  const [needed, ...offers] = drawFields(path, field.variants[name].parameters ?? {}, draw, name);
  return [{ [`${path}.${field.key}`]: name, ...needed }, ...offers];
}

function drawFields(parent, fields, draw, variant) {
  const [needed, offers] = [{}, []];
  for (const [name, field] of Object.entries(fields)) {
    const path = `${parent}.${name}`;
    const dice = draw.dice.for(`${path} is given`);
    // Nearly all of a chip's keys are in groups, and one of them is enough to add a part such as a mesh.
    const share = path in SIZES ? 1 : field.type === "group" ? (field.optional ? 0.4 : 0.8) : draw.shareOfKeys;
    if (!isNeeded(field) && !dice.chance(share)) continue;
    const [own, ...further] = drawKey(path, field, draw, variant);
    if (isNeeded(field) || path in SIZES) Object.assign(needed, own);
    else offers.push(own);
    offers.push(...further.map((offer) => ({ ...own, ...offer })));
  }
  return [needed, ...offers.filter((offer) => Object.keys(offer).length > 0)];
}

/** Adds the offers that are accepted, which it finds by halving, and lists the others in `refused`. */
async function withOffers(written, offers, refused) {
  if (offers.length === 0) return written;
  const whole = changed(written, Object.assign({}, ...offers));
  if (await tryLoad(whole)) return whole;
  if (offers.length === 1) refused.push(offers[0]);
  if (offers.length === 1) return written;
  const half = offers.length >> 1;
  return withOffers(await withOffers(written, offers.slice(0, half), refused), offers.slice(half), refused);
}

/** Adds a drawn chip, workload or policy. Undefined if even the keys that it needs are refused. */
async function withModel(written, part, draw) {
  const [needed, ...offers] = drawKey(part, FIELDS[part], draw);
  const bare = changed(written, { [part]: null, ...needed });
  if (!(await tryLoad(bare))) return undefined;
  const refused = [];
  // A value may need a later one, as a torus needs virtual channels, so each has a second turn.
  return withOffers(await withOffers(bare, offers, refused), refused, []);
}

const policiesFor = (kind) =>
  kind in CATALOG.kinds
    ? Object.keys(CATALOG.policies).filter((name) => CATALOG.policies[name].workloads?.includes(kind) ?? true)
    : [];

/** Every workload with every policy that takes it. One that needs no policy is there twice, to be drawn more often. */
export const PAIRS = new Dice("pairs").shuffled(
  Object.keys(CATALOG.workloads).flatMap((workload) =>
    policiesFor(workload).length > 0
      ? policiesFor(workload).map((policy) => ({ workload, policy }))
      : [{ workload }, { workload }],
  ),
);

const MOST_ATTEMPTS = 200;

/** A scenario that loads, with the workload and policy that `names` has, and the preset if it has `chip`. */
export async function drawScenario(allDice, names) {
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const dice = allDice.for(attempt);
    const share = () => dice.pick([0.1, 0.25, 0.5]);
    const start = { seed: dice.between(0, 1000), workload: { kind: "locks" } };
    let written = await withModel(start, "chip", { dice, names, shareOfKeys: share() });
    if (!written) continue;
    const { chip } = await tryLoad(written);
    if (names.policy) written.policy = { name: "serial" };
    written = await withModel(written, "workload", { dice, names, chip, shareOfKeys: 1.5 * share() });
    if (written && names.policy) written = await withModel(written, "policy", { dice, names, chip, shareOfKeys: 0.5 });
    if (written) return written;
  }
  throw new Error(`Each of ${MOST_ATTEMPTS} scenarios with ${JSON.stringify(names)} was refused.`);
}
