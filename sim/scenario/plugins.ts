import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { isMapping } from "../parameters/read.ts";
import type { Catalog } from "../runtime/catalog.ts";
import { type Draft, isModulePath, PLUGGABLE, SELECTORS } from "./draft.ts";
import { valueAt } from "./overrides.ts";

/** The catalog with the scenario's plug-ins added under their paths. Importing one runs its code. */
export async function withPlugins(catalog: Catalog, draft: Draft): Promise<Catalog> {
  let extended = catalog;
  for (const part of PLUGGABLE) {
    const path = [part, SELECTORS[part]];
    // The file's own plug-in is loaded even when overridden: it says which of the file's keys are its own.
    for (const name of new Set([draft.original, draft.document].map((document) => valueAt(document, path)))) {
      if (!isModulePath(name)) continue;
      const fail = (reason: string): never => draft.fail([part, "module"], `${name} ${reason}`);
      const table = part === "policy" ? "policies" : "workloads";
      const model = await importModel(draft.locateFile(path, name), fail);
      extended = { ...extended, [table]: { ...extended[table], [name]: model } };
    }
  }
  return extended;
}

async function importModel(file: string, fail: (reason: string) => never): Promise<unknown> {
  if (!existsSync(file)) fail(`does not exist (looked for ${file}).`);
  const module = await import(pathToFileURL(file).href).catch((error: unknown) =>
    fail(`could not be loaded: ${String(error)}`),
  );
  const model: unknown = module.default;
  if (!isMapping(model) || typeof model.create !== "function")
    fail("must export by default an object with a create method.");
  return model;
}
