import type { Warning } from "../../engine/parameters/warnings.ts";
import { describeLink, describeResource } from "../../engine/runtime/resources.ts";
import { counted, formatCount, formatNumber, formatPercent, formatSeconds, formatTable } from "../../io/text/format.ts";
import { assumptionRows } from "./assumptions.ts";
import { CAUSES, type Cause } from "./causes.ts";
import { longestStretches } from "./critical-path.ts";
import type { Explanation } from "./explanation.ts";
import { formatFactor } from "./verdict.ts";
import { DELAYS } from "./worst-frame.ts";

const SHOWN_STRETCHES = 6;
/** A bound this far below the makespan says nothing. */
const MAX_SHOWN_RATIO = 100;

/** A titled table whose `numberColumns` align right; nothing without rows. */
function section(title: string, header: string[], rows: string[][], numberColumns: number[]): string {
  if (rows.length === 0) return "";
  const table = formatTable([header, ...rows], (column) => numberColumns.includes(column));
  return `${title}\n${table.replace(/^/gm, "  ")}`;
}

/** The explanation for a terminal. */
export function explanationText(explanation: Explanation<Warning>): string {
  const { makespanCycles, seconds, lowerBounds, verdict, givesUp } = explanation;
  if (explanation.worstFrame) {
    const { breakdown, latencyCycles } = explanation.worstFrame;
    const rows = (Object.entries(breakdown) as [keyof typeof DELAYS, number][])
      .filter(([, cycles]) => cycles > 0)
      .map(([cause, cycles]) => [cause, formatCount(cycles), formatPercent(cycles / latencyCycles), DELAYS[cause]]);
    const causes = section("The worst frame's latency, by cause", ["cause", "cycles", "share"], rows, [1, 2]);
    return [
      causes,
      busiestText(explanation),
      whatIfText(explanation),
      assumptionsText(explanation),
      evidenceText(explanation),
      verdict.join("\n"),
    ]
      .filter(Boolean)
      .join("\n\n");
  }
  const bounds = lowerBounds
    .filter(({ ratio }) => ratio <= MAX_SHOWN_RATIO)
    .map(({ name, cycles, ratio }) => [name, formatCount(cycles), formatFactor(ratio)]);
  return [
    `Makespan  ${counted(makespanCycles, "cycle")}, ${formatSeconds(seconds)}${givesUp.length > 0 ? `\nGives up  ${givesUp.join(", ")}` : ""}`,
    causesText(explanation),
    routeText(explanation),
    busiestText(explanation),
    section("Lower bounds", ["bound", "cycles", "makespan ÷ bound"], bounds, [1, 2]),
    whatIfText(explanation),
    assumptionsText(explanation),
    evidenceText(explanation),
    verdict.join("\n"),
  ]
    .filter(Boolean)
    .join("\n\n");
}

function causesText({ criticalPath, makespanCycles }: Explanation<Warning>): string {
  const rows = (Object.entries(criticalPath.breakdown) as [Cause, number][])
    .filter(([, cycles]) => cycles > 0)
    .map(([cause, cycles]) => [
      cause,
      formatCount(cycles),
      formatPercent(cycles / makespanCycles),
      CAUSES[cause].meaning,
    ]);
  return section("The critical path, by cause", ["cause", "cycles", "share"], rows, [1, 2]);
}

function routeText({ criticalPath: { stretches, stretchCount, tasks } }: Explanation<Warning>): string {
  if (tasks === 0) return "";
  const rows = longestStretches(stretches, SHOWN_STRETCHES).map((stretch) => [
    formatCount(stretch.startCycle),
    formatCount(stretch.endCycle - stretch.startCycle),
    String(stretch.core),
    stretch.after,
    stretch.tasks > 1
      ? `${formatCount(stretch.tasks)}: ${stretch.firstTask} to ${stretch.lastTask}`
      : (stretch.firstTask ?? "none"),
  ]);
  const parts = stretchCount === 1 ? "one stretch" : `${formatCount(stretchCount)} stretches`;
  const title = `Its route: ${counted(tasks, "task")} in ${parts}${rows.length < stretchCount ? ", of which the longest are" : ""}`;
  return section(title, ["from cycle", "cycles", "core", "after", "tasks"], rows, [0, 1, 2]);
}

function busiestText({ busiest: { link, ...servers } }: Explanation<Warning>): string {
  const rows = Object.values(servers)
    .filter((server) => server !== null)
    .map((server) => [
      describeResource(server),
      formatPercent(server.utilization),
      `${counted(server.requests, "request")}, mean queueing ${formatNumber(server.queueCycles / server.requests)} cycles`,
    ]);
  if (link) rows.unshift([describeLink(link), formatPercent(link.utilization), counted(link.flits, "flit")]);
  return section("The busiest part of each kind", ["part", "busy", "load"], rows, [1]);
}

function whatIfText({ whatIfs, givesUp, worstFrame }: Explanation<Warning>): string {
  const rows = whatIfs.map((whatIf) => {
    if (whatIf.error !== null) return [whatIf.name, "", "", `cannot run: ${whatIf.error.split("\n")[0]}`];
    const notes = Object.entries(whatIf.set)
      .filter(([path]) => !("policy" in whatIf.set && path.startsWith("policy")))
      .map(([path, value]) => `${path}=${value}`);
    if (whatIf.givesUp.join() !== givesUp.join()) notes.push(whatIf.givesUp.join(", ") || "gives up nothing");
    notes.push(
      ...whatIf.warnings.map(({ code, paths, text, reason = text }) =>
        code !== "unused" && paths[0] === "policy" ? reason : text,
      ),
    );
    if (whatIf.live) {
      const { missedFrames, maxLatencySeconds } = whatIf.live;
      return [
        whatIf.name,
        formatCount(Number(missedFrames)),
        formatSeconds(Number(maxLatencySeconds)),
        notes.join("; "),
      ];
    }
    const speedup = whatIf.speedup === null ? "" : formatFactor(whatIf.speedup);
    return [whatIf.name, formatCount(whatIf.makespanCycles), speedup, notes.join("; ")];
  });
  const header = worstFrame ? ["change", "missed", "most latency"] : ["change", "cycles", "speed"];
  return section("What if (each simulated again)", header, rows, [1, 2]);
}

function assumptionsText({ assumptions, worstFrame }: Explanation<Warning>): string {
  const [head, ...rows] = assumptionRows(assumptions);
  const figure = worstFrame ? "largest latency" : "makespan";
  return section(`Assumed values that move the ${figure} by over 2%`, head, rows, []);
}

function evidenceText({ evidence }: Explanation<Warning>): string {
  const rows = evidence.flatMap(({ cause, checks }) => {
    if (checks.length === 0) return [[cause, "nothing"]];
    return checks.map(({ evidence, chip, onOtherChip, source, subject, figures, meanError, worstError }) => [
      cause,
      {
        silicon: `a real ${chip}${onOtherChip ? ", not this chip" : ""}`,
        simulator: "another simulator",
        formula: "only a formula",
      }[evidence],
      figures === 0
        ? "unknown: only fitted"
        : `${formatPercent(meanError ?? 0)} (${formatPercent(worstError ?? 0)}) in ${counted(figures, "figure")}`,
      `${source}: ${subject}`,
    ]);
  });
  return section("What validate has checked these parts against", ["cause", "against", "mean (worst) error"], rows, []);
}
