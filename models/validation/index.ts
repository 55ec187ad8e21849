import type { FigureResult, Validation } from "../../sim/runtime/comparison.ts";
import { BOOKSIM } from "./booksim.ts";
import { judge } from "./figure.ts";
import { FRONTS } from "./fronts.ts";
import { KIM } from "./kim.ts";
import { Lab } from "./lab.ts";
import { LAWS } from "./laws.ts";
import { LEUNG_YUNG } from "./leung-yung.ts";
import { FINITE_SOURCE } from "./queue.ts";
import { TILEPRO64 } from "./tilepro64.ts";
import { WANG } from "./wang.ts";

const SOURCES = [FRONTS, LAWS, KIM, WANG, LEUNG_YUNG, FINITE_SOURCE, TILEPRO64, BOOKSIM];

export const VALIDATION: Validation = {
  sources: SOURCES.map(({ name }) => name),
  scenariosOf: (names) => SOURCES.filter(({ name }) => names.includes(name)).flatMap(({ scenarios }) => scenarios),
  async run(bundle, names, onProgress) {
    const results: FigureResult[] = [];
    const chosen = SOURCES.filter(({ name }) => names.includes(name));
    for (const [done, source] of chosen.entries()) {
      const lab = new Lab(bundle);
      const figures = source.figures(lab);
      for (const [index, figure] of figures.entries()) {
        results.push(await judge(source.name, figure, lab));
        onProgress?.((done + (index + 1) / figures.length) / chosen.length);
      }
    }
    return results;
  },
};
