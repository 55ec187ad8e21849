import { InputError } from "../../../engine/parameters/errors.ts";
import { LIMITS } from "../../../engine/parameters/limits.ts";
import { valueAt } from "../../../engine/scenario/overrides.ts";
import { bytesFile } from "../../../io/input/input-file.ts";
import { edited } from "../edit.ts";
import { baseName, documentOf, textsIn } from "../file-names.ts";
import type { Setup } from "../messages.ts";
import type { Files } from "./files.ts";
import { plainName } from "./link.ts";

const MAX_FILE_BYTES = 30_000_000;
const MAX_TITLE_LINES = 20;

/** A dropped file of another kind than the present workload's gets these two policies. */
const FIRST_POLICIES = { video: ["wavefront", "mbg"], graph: ["heft", "dynamic"] } as const;

/**
 * The setup once these files are dropped. A scenario replaces the present one, a file that the scenario names is given
 * to it, a chip file becomes its chip, and any other its workload. Throws an InputError if one is refused.
 */
export async function afterDrop(present: Setup, dropped: readonly File[], files: Files): Promise<Setup> {
  let setup = present;
  const data: { name: string; bytes: Uint8Array }[] = [];
  const chips: ((typeof data)[number] & { base: string })[] = [];
  const own = new Map(Object.entries(present.own));
  const awaited = [...files.namedIn(present).values()].flatMap(({ digest, bytes }) => (bytes ? [] : digest));
  for (const file of dropped) {
    const { name, size } = file;
    if (/\.[cm]?[jt]s$/i.test(name)) throw new InputError(`${name}: is code, and the page runs no plug-in.`);
    if (size > MAX_FILE_BYTES)
      throw new InputError(`${name}: is larger than the ${MAX_FILE_BYTES / 1e6} MB that a page takes.`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const digest = files.add(bytes);
    // The file that a link lacks is known under any name.
    if (awaited.includes(digest)) continue;
    own.set(name, digest);
    const isYaml = /\.ya?ml$/i.test(name);
    const mayBeScenario = isYaml || (/\.json$/i.test(name) && size <= LIMITS.scenarioBytes);
    const text = mayBeScenario ? bytesFile(name, bytes, LIMITS.scenarioBytes).text() : "";
    const keys = Object.keys(documentOf(text));
    if (isYaml && keys.length > 0 && !keys.some((key) => ["chip", "workload", "policy"].includes(key)))
      chips.push({ name, bytes, base: baseName(String(documentOf(text).preset)) });
    else if (isYaml || keys.includes("workload")) setup = setupFor(plainName(name.replace(/\.\w+$/, "")), text);
    else data.push({ name, bytes });
  }

  const named = textsIn(documentOf(setup.text)).map(baseName);
  const [stranger, another] = data.filter(({ name }) => !named.includes(name));
  if (another) throw new InputError(`${stranger.name}, ${another.name}: drop one trace or graph at a time.`);
  if (stranger) setup = withWorkload(setup, stranger.name, stranger.bytes);
  const chip = chips.find(({ name }) => ![...named, ...chips.map(({ base }) => base)].includes(name));
  if (chip) setup = { ...setup, text: edited(setup.text, (document) => document.set("chip", `./${chip.name}`)) };
  return { ...setup, own: Object.fromEntries(own) };
}

/** A scenario that sweeps policies races its own against the first other one. */
export function setupFor(name: string, text: string): Setup {
  const document = documentOf(text);
  const own = valueAt(document, ["policy", "name"]) ?? document.policy;
  const swept = ["policy.name", "policy"].flatMap((path) => valueAt(document, ["sweep", path]));
  const rival = swept.find((policy) => typeof policy === "string" && policy !== own) ?? "";
  return { name, text, rival: String(rival), own: {} };
}

/** A cost trace's header may stand below a title. */
function isCostTrace(file: string, bytes: Uint8Array): boolean {
  let linesLeft = MAX_TITLE_LINES;
  for (const line of bytesFile(file, bytes).lines()) {
    if (/\bframe\b/i.test(line) && /\bcost/i.test(line)) return true;
    if (--linesLeft === 0) break;
  }
  return false;
}

const endingOf = (path: unknown): string | undefined => /\.\w+$/.exec(String(path).toLowerCase())?.[0];

function withWorkload(setup: Setup, file: string, bytes: Uint8Array): Setup {
  const present = documentOf(setup.text);
  const isTrace = isCostTrace(file, bytes);
  const [presentKind, presentFile] = ["kind", "file"].map((key) => valueAt(present, ["workload", key]));
  // Another file of the present workload's sort, such as packets. A graph's keys, such as its unit, fit only its own file.
  if (!isTrace && presentKind !== "graph" && presentFile && endingOf(presentFile) === endingOf(file))
    return { ...setup, text: edited(setup.text, (document) => document.setIn(["workload", "file"], file)) };
  const kind = isTrace || /\.[ct]sv$/i.test(file) ? "video" : "graph";
  const keepsPolicies = presentKind === kind;
  const [policy, rival] = FIRST_POLICIES[kind];
  const text = edited(
    present.chip ? setup.text : "version: 1\nchip:\n  preset: tilepro64\n  cores: 16\n  mesh: { model: auto }\n",
    (document) => {
      // They spoke of the workload that goes.
      for (const key of ["name", "description", "sweep"]) document.delete(key);
      document.commentBefore = null;
      document.set("workload", kind === "video" ? { kind, cost: { kind: "trace", file } } : { kind, file });
      if (!keepsPolicies) document.set("policy", policy);
    },
  );
  return { ...setup, name: plainName(file.replace(/\.\w+$/, "")), text, rival: keepsPolicies ? setup.rival : rival };
}
