import { settingWarning, type Warning } from "../../../engine/parameters/warnings.ts";
import type { Summary } from "../../../engine/runtime/summary.ts";
import { plainText } from "../plan/labels.ts";
import { type Caveat, textsFor } from "./caveats.ts";
import { numbersOf } from "./numbers.ts";

/** What is kept of a run. It says nothing of where, when or by which command it ran. */
export interface Outcome {
  /** In the order of the study's `metrics`. */
  readonly values?: readonly (number | null)[];
  readonly warnings?: readonly Warning[];
  /** The one that `auto` took. */
  readonly meshModel?: string;
  /** The `values` of its serial run, if it turned to `flit`: the baseline that the study planned has `packet`. */
  readonly serialValues?: readonly (number | null)[];
  readonly error?: string;
  /** The cause may lie outside the study, so the next call tries again. */
  readonly retry?: boolean;
}

/** Of a run that ended. Those of its axes' `caveats` that bear on its figures go before its own warnings. */
export function outcomeOf(summary: Summary, own: readonly Warning[], caveats: readonly Caveat[]): Outcome {
  const numbers = numbersOf(summary);
  const inPlay = [...numbers.keys()].filter((name) => numbers.get(name));
  const ofAxes = textsFor(caveats, inPlay).map((text): Warning => ({ code: "caveat", paths: [], text }));
  const warnings = [...ofAxes, ...own].map(forRow);
  const meshModel = summary.chosen["chip.mesh.model"]?.toString();
  return { values: [...numbers.values()], warnings: warnings.length > 0 ? warnings : undefined, meshModel };
}

/** A row must not depend on how the scenario's file was named or laid out, or on how the command was spelled. */
function forRow(warning: Warning): Warning {
  const { code, paths, reason } = warning;
  const { text } = code === "ambiguousFile" ? settingWarning(paths[0], reason ?? "") : warning;
  return { code, paths, text: plainText(text), reason: reason && plainText(reason) };
}
