import { createRequire } from "node:module";
import type JStat from "jstat";

/** The library is slow to load, and only a study with seeds needs it. */
export const loadJStat = (): typeof JStat => createRequire(import.meta.url)("jstat");
