import type { Warning } from "../../engine/parameters/warnings.ts";
import type { Catalog } from "../../engine/runtime/catalog.ts";
import { describeLink, describeResource, NEARLY_FULL } from "../../engine/runtime/resources.ts";
import { counted, formatBound, formatCount, formatPercent, formatSeconds } from "../../io/text/format.ts";
import { CAUSES, type Cause } from "./causes.ts";
import { ARBITER, DECISIVE_SHARE } from "./changes.ts";
import type { Explanation } from "./explanation.ts";
import { liveOf, type WhatIf } from "./what-if.ts";
import { type WorstFrame, worstFrameSentence } from "./worst-frame.ts";

type Findings = Omit<Explanation<Warning>, "assumptions" | "evidence" | "verdict" | "warnings">;

/** A smaller cause or gain is not worth a sentence. */
const NOTABLE_SHARE = 0.01;

export const formatFactor = (factor: number): string => `${factor.toFixed(2)}×`;

/** A few plain sentences, of which the first names the bottleneck. */
export function verdictOf(findings: Findings, saturated: boolean, policies: Catalog["policies"]): string[] {
  const { bottleneck, makespanCycles, criticalPath, lowerBounds } = findings;
  if (findings.worstFrame) return [...liveVerdict(findings, findings.worstFrame), ...ofSampling(findings)];
  if (bottleneck === null) return ["The run takes no time."];
  const share = (cause: Cause): number => criticalPath.breakdown[cause] / makespanCycles;
  const parts = partsOf(findings);
  // The traffic's own timetable has no part, so the mesh's busiest is named.
  const hottest = parts.find(({ cause }) => cause === (bottleneck === "idle" ? "link" : bottleneck));
  const { name, meaning } = bottleneck === "link" && hottest?.isPort ? PORTS : CAUSES[bottleneck];
  const sentences = [
    `The run is bound by ${name} (${meaning}): ${formatPercent(share(bottleneck))} of the critical path.`,
    ...parts.filter((part) => part === hottest || part.utilization >= NEARLY_FULL).map(busySentence),
  ];
  const next = (Object.keys(criticalPath.breakdown) as Cause[])
    .slice(1, 3)
    .filter((cause) => share(cause) >= NOTABLE_SHARE)
    .map((cause) => `${CAUSES[cause].name} (${formatPercent(share(cause))})`);
  if (next.length > 0) sentences.push(`Next in size: ${next.join(" and ")}.`);
  if (saturated) sentences.push("The mesh is saturated: it accepts less traffic than is offered.");
  const [bound] = lowerBounds;
  if (bound?.ratio === 1) sentences.push(`The makespan equals a lower bound, ${bound.name}.`);
  else if (bound && bottleneck !== "idle")
    sentences.push(
      `The makespan is ${bound.ratio < 2 ? `${formatPercent(bound.ratio - 1)} above` : formatFactor(bound.ratio)} the highest lower bound, ${bound.name}.`,
    );
  return [...sentences, ...advice(findings, policies), arbiterSentence(findings), ...ofSampling(findings)].filter(
    Boolean,
  );
}

function ofSampling({ sampling: { errorBound } }: Findings): string[] {
  if (!errorBound) return [];
  return [
    `The run was sampled, so its times are within ${formatBound(errorBound)}, and its waits for the mesh's links count as memory latency.`,
  ];
}

/** The what-ifs come with the fewest missed frames first. */
function liveVerdict(findings: Findings, worstFrame: WorstFrame): string[] {
  const { live, whatIfs, makespanCycles, seconds, givesUp } = findings;
  const missed = `${formatCount(Number(live.missedFrames))} of ${counted(Number(live.arrivedFrames), "frame")} missed the deadline`;
  const sentences = [
    `${missed}${live.overloaded ? ", and the run is overloaded" : ""}.`,
    worstFrameSentence(worstFrame, makespanCycles / seconds),
    ...partsOf(findings)
      .filter(({ utilization }) => utilization >= NEARLY_FULL)
      .map(busySentence),
  ];
  const [best] = whatIfs;
  const then = best && liveOf(best);
  if (!then) return sentences;
  const savedFrames = Number(live.missedFrames) - Number(then.missedFrames);
  if (savedFrames < 0 || (savedFrames === 0 && Number(best.speedup) < 1 + NOTABLE_SHARE))
    return [...sentences, "None of the changes tried helps."];
  const price =
    best.givesUp?.length && best.givesUp.join() !== givesUp.join() ? `, with ${best.givesUp.join(", ")}` : "";
  const result = `${counted(Number(then.missedFrames), "missed frame")} and a latency of ${formatSeconds(Number(then.maxLatencySeconds))} at most`;
  return [...sentences, `The best change tried is ${best.name}: ${result}${price}.`];
}

interface Part {
  readonly name: string;
  readonly utilization: number;
  /** The cause under which waiting for it is counted. */
  readonly cause: Cause;
  readonly isPort: boolean;
}

/** What the cause `link` is called when a port is busier than every link. */
const PORTS = { name: "the mesh's ports", meaning: "a node sends and receives one flit a cycle" };

const CAUSE_OF_WAIT = {
  transferController: "transfer",
  memoryController: "memoryController",
  homeTile: "homeTile",
  readyQueue: "dispatch",
  lock: "lock",
  injectionPort: "link",
  ejectionPort: "link",
  sender: "message",
} as const;

/** The busiest part of each kind, the busiest first; of equals, the link. */
function partsOf({ busiest: { link, ...servers } }: Findings): Part[] {
  const parts: Part[] = link
    ? [{ name: describeLink(link), utilization: link.utilization, cause: "link", isPort: false }]
    : [];
  for (const server of Object.values(servers)) {
    if (server === null) continue;
    const cause = CAUSE_OF_WAIT[server.kind];
    parts.push({ name: describeResource(server), utilization: server.utilization, cause, isPort: cause === "link" });
  }
  return parts.sort((a, b) => b.utilization - a.utilization);
}

function busySentence({ name, utilization }: Part): string {
  return `${name[0].toUpperCase()}${name.slice(1)} is busy ${formatPercent(utilization)} of the time.`;
}

function arbiterSentence({ whatIfs }: Findings): string {
  const decisive = whatIfs
    .filter(({ set, speedup }) => ARBITER in set && Math.abs((speedup ?? 1) - 1) > DECISIVE_SHARE)
    .map(({ set, speedup }) => `${formatFactor(speedup ?? 1)} as fast under ${set[ARBITER]}`);
  if (decisive.length === 0) return "";
  return `The arbiter decides this result: the run is ${decisive.join(", and ")}. Check ${ARBITER} against your chip.`;
}

function advice({ whatIfs, givesUp }: Findings, policies: Catalog["policies"]): string[] {
  if (whatIfs.every(({ error }) => error !== null)) return [];
  const helpful = whatIfs.filter(({ speedup }) => speedup !== null && speedup >= 1 + NOTABLE_SHARE);
  if (helpful.length === 0) return [`None of the changes tried gains as much as ${100 * NOTABLE_SHARE}%.`];
  const gain = ({ name, speedup, givesUp: own }: WhatIf): string => {
    const price = own?.length && own.join() !== givesUp.join() ? `, with ${own.join(", ")}` : "";
    return `${name}: ${formatFactor(speedup ?? 1)} as fast${price}`;
  };
  const [best] = helpful;
  const bestPolicy = helpful.find(({ set }) => "policy" in set);
  const sentences = [`The best change tried is ${gain(best)}.`];
  if (bestPolicy && bestPolicy !== best)
    sentences.push(`The best change of policy is to ${gain({ ...bestPolicy, name: String(bestPolicy.set.policy) })}.`);
  // A policy may owe its speed to an assumption, which its description states.
  const description = bestPolicy && policies[String(bestPolicy.set.policy)].description;
  return description ? [...sentences, `About ${bestPolicy.name}: ${description}.`] : sentences;
}
