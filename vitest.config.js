import { relative, resolve } from "node:path";
import { defineConfig } from "vitest/config";
import "./build-chips.mjs";

const common = { setupFiles: ["test/support/setup.ts"], testTimeout: 120_000, hookTimeout: 120_000 };
const MOCKS_MODULES = ["test/tools/sweep/slurm-mock.test.ts"];

/**
 * `npm test` has just built the source, so its tests import that build and Node runs it as it is. Vitest's own loader
 * reaches each imported name through a getter, which slows the simulator. `npx vitest` alone still reads the source.
 */
const built = {
  name: "built",
  enforce: "pre",
  resolveId(name, importer) {
    const path = importer && name.startsWith(".") && relative(import.meta.dirname, resolve(importer, "..", name));
    if (/^(sim|models)\b.*\.ts$/.test(path)) return resolve(import.meta.dirname, "dist", path.replace(/ts$/, "js"));
  },
};
const plugins = process.env.npm_lifecycle_event === "test" ? [built] : [];
// A test must get the same instance of a plug-in as the simulator.
const server = { deps: { external: [/\/dist\/(sim|models)\//, /\.mjs$/] } };

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      // No module keeps anything that a run could notice, so test files can share what has been loaded and compiled.
      {
        plugins,
        test: {
          ...common,
          name: "shared",
          include: ["test/**/*.test.ts"],
          exclude: MOCKS_MODULES,
          isolate: false,
          server,
        },
      },
      { test: { ...common, name: "isolated", include: MOCKS_MODULES } },
    ],
  },
});
