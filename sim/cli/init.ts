import { statSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../engine/parameters/errors.ts";
import { parseYaml } from "../engine/scenario/yaml.ts";
import { writingFile } from "../io/output/folder-access.ts";
import { packagePath } from "../io/package.ts";
import { type Command, note, print } from "./command.ts";

const STARTER = `version: 1
chip:
  preset: tilepro64 # "meshwave list chips" shows the presets, and the keys that override them
  cores: 16
  mesh: { model: auto } # the fast model of the network, unless it is too busy for that
workload:
  kind: video
  size: cif
  frames: 3
  gop: IPPP
  cost: { kind: lognormal, mean: 100 us, cv: 0.8 } # or { kind: trace, file: costs.csv }
policy:
  name: wavefront # "meshwave list policies"
  prefetch: true # each core loads its next block while it computes
sweep: # for "meshwave sweep"; "meshwave run" takes the values above
  chip.cores: [4, 8, 16]
  policy.name: [wavefront, diagonal, dynamic-region, mbg]
`;

export const init: Command = (cli) =>
  cli.command(
    "init [file]",
    "Write a starter scenario, and print it",
    (command) =>
      command.positional("file", { type: "string", default: "scenario.yaml", describe: "Ends in .yaml or .json" }),
    ({ file }) => {
      const schema = schemaAddress(dirname(resolve(file)));
      const text = file.toLowerCase().endsWith(".json")
        ? `${JSON.stringify({ $schema: schema, ...(parseYaml(STARTER, () => file).value as object) }, null, 2)}\n`
        : `# yaml-language-server: $schema=${schema}\n${STARTER}`;
      writingFile(file, () => {
        const old = statSync(file, { throwIfNoEntry: false });
        // An empty file is what the shell leaves for `meshwave init > scenario.yaml`.
        if (old?.size) throw new InputError(`${file}: exists already, and is left as it is. Name another file.`);
        writeFileSync(file, text, { flag: old ? "w" : "wx" });
      });
      print(text.trimEnd());
      note(`\nWrote ${file}. Next: meshwave run ${file}`);
    },
  );

/** Relative if the package lies below the scenario's folder, so that the address survives moving the project. */
function schemaAddress(folder: string): string {
  const schema = packagePath("dist", "scenario.schema.json");
  const path = relative(folder, schema);
  return path.startsWith("..") || isAbsolute(path) ? pathToFileURL(schema).href : `./${path.replaceAll(sep, "/")}`;
}
