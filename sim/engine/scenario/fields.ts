import type { Fields, VariantParameter } from "../parameters/declaration.ts";
import type { Catalog } from "../runtime/catalog.ts";

export const SCENARIO_VERSION = 1;

/** Speed-up is measured against this policy on one core. */
export const BASELINE_POLICY = "serial";

/** The keys of a scenario, apart from `sweep`. */
export function scenarioFields({ chips, workloads, policies }: Catalog) {
  const variant = (key: string, variants: VariantParameter["variants"], description: string): VariantParameter => ({
    type: "variant",
    key,
    variants,
    description,
  });
  return {
    version: { type: "integer", min: 1, default: SCENARIO_VERSION, description: "The version of the scenario format" },
    name: {
      type: "text",
      optional: true,
      description: "The title of summaries and reports; the file's name if left out",
    },
    description: { type: "text", optional: true, description: "A note for the reader" },
    seed: { type: "integer", min: 0, default: 1, description: "All random streams derive from it" },
    sampling: {
      type: "choice",
      choices: ["none", "frames"],
      default: "none",
      description: "frames simulates the caches for only some frames of a long video, and states a bound on the error",
    },
    chip: variant("preset", chips, "The hardware: a preset or the path of a chip file, and any keys that override it"),
    workload: variant("kind", workloads, "What must be computed"),
    policy: { ...variant("name", policies, "How video or a task graph is cut, and who runs it"), optional: true },
  } as const satisfies Fields;
}
