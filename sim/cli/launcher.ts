#!/usr/bin/env node
// The package's `bin`. Loading main.ts module by module takes far longer than a small run, so build.mjs bundles it and
// stores V8's compiled form beside it. Another version of Node rejects that form and compiles the bundle as usual.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

const filename = fileURLToPath(new URL("cli.cjs", import.meta.url));
const cacheFile = `${filename}.cache`;
const cachedData = existsSync(cacheFile) ? readFileSync(cacheFile) : undefined;
const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });

// At the end of a run, so that it holds the functions that a run needs.
if (process.env.MESHWAVE_WRITE_CODE_CACHE)
  process.on("exit", () => writeFileSync(cacheFile, script.createCachedData()));

// The bundle is one function. A script from a cache cannot use import() itself.
script.runInThisContext()(createRequire(filename), (specifier: string) => import(specifier), import.meta.url);
