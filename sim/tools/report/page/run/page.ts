import {
  chosenText,
  counted,
  formatBound,
  formatCount,
  formatNumber,
  formatPercent,
  formatSeconds,
  formatWithPrefix,
} from "../../../../io/text/format.ts";
import { bdRateText, figuresIn, lossText, partOfCores } from "../../../../io/text/given-up.ts";
import type { RunData } from "../../data.ts";
import { html } from "../dom.ts";
import { notice, redrawFigures, section, textTable } from "../figure.ts";
import { pageFooter, pageHeader } from "../layout.ts";
import { ACTIVITY_TITLE, activityFigure } from "./activity.ts";
import { breakdownFigure, CORES_TITLE, coresFigure } from "./breakdown.ts";
import { Clock } from "./clock.ts";
import { energyFigure } from "./energy.ts";
import { flowsSection } from "./flows.ts";
import { FRAME_TITLE, frameFigure } from "./frame-grid.ts";
import { LATENCY_TITLE, latencyFigures } from "./latency.ts";
import { MESH_TITLE, meshFigure } from "./mesh.ts";
import { unpackTimeline } from "./spans.ts";
import { unpackTasks } from "./tasks.ts";
import { TIMELINE_TITLE, timelineFigure } from "./timeline.ts";
import { waitsSection } from "./waits.ts";

const notWritten = (trace: string): string =>
  `This view needs ${trace}.csv, which the run did not write. Run again with ${trace} in --traces, or without --traces.`;

/** A view of something that the run does not have is left out; one whose trace is missing says why. */
export async function runPage(run: RunData, whyMissing = notWritten): Promise<HTMLElement[]> {
  const needs = (id: string, title: string, trace: string): HTMLElement => notice(id, title, whyMissing(trace));
  const { summary, shape, mesh, activity, cores, links } = run;
  const [timeline, tasks] = await Promise.all([
    run.timeline && unpackTimeline(run.timeline),
    run.tasks && unpackTasks(run.tasks),
  ]);
  const clock = new Clock(summary);
  clock.choice.element.addEventListener("input", (event) => {
    event.stopPropagation();
    redrawFigures();
  });
  const coresWorked = summary.breakdown.idle < summary.cores * summary.makespanCycles;
  const parts = [header(run)];
  // Older folders have none.
  const { errorBound, detailedFrames } = summary.sampling ?? {};
  if (errorBound) {
    const text = `Memory was simulated for ${detailedFrames} of ${counted(Number(summary.frames), "frame")}. ${summary.live?.arrivedFrames ? "A frame's mean time" : "The makespan"} is within ${formatBound(errorBound)} of a full run's, with 95% confidence. The other frames' waits for memory, the chip's counts and its energy are estimates.`;
    parts.push(notice("sampled", "A sampled run", text));
  }
  if (run.part) {
    const { firstFrame, lastFrame } = run.part;
    const traced = firstFrame === lastFrame ? `frame ${firstFrame}` : `frames ${firstFrame} to ${lastFrame}`;
    const text = `This run traced only ${traced} of its ${counted(shape?.frames ?? 0, "frame")}, counted from 0. The views over time show that part; all other figures are of the whole run.`;
    parts.push(notice("part", "A part of the run", text));
  }
  if (summary.streams?.length)
    parts.push(
      ...(run.latency ? latencyFigures(run, run.latency, clock) : [needs("latency", LATENCY_TITLE, "frames")]),
    );
  if (coresWorked)
    parts.push(timeline ? timelineFigure(run, timeline, tasks, clock) : needs("timeline", TIMELINE_TITLE, "spans"));
  if (run.signalWaits.length > 0) parts.push(waitsSection(run));
  if (summary.workCycles > 0)
    parts.push(activity ? activityFigure(run, activity, clock) : needs("activity", ACTIVITY_TITLE, "activity"));
  if (shape?.cols !== undefined) {
    if (tasks === null) parts.push(needs("frame", FRAME_TITLE, "tasks"));
    else if (tasks.frameCount === 0)
      parts.push(notice("frame", FRAME_TITLE, "One frame has too many tasks for this file; tasks.csv has them all."));
    else parts.push(frameFigure(run, shape, tasks, clock));
  }
  // Older folders have none.
  if (summary.flows?.length) parts.push(flowsSection(summary.flows));
  if (mesh) parts.push(links ? meshFigure(run, mesh, links) : needs("mesh", MESH_TITLE, "links"));
  if (coresWorked)
    parts.push(breakdownFigure(run), cores ? coresFigure(run, cores) : needs("cores", CORES_TITLE, "cores"));
  // Older folders have no energy.
  if (summary.energy?.joules) parts.push(energyFigure(summary.energy.joules, summary.energy.byPart));
  if (run.command) parts.push(assumptionsSection(run));
  return [...parts, pageFooter(run, "from this report's folder")];
}

function assumptionsSection({ assumptions: [head, ...rows] = [], latency }: RunData): HTMLElement {
  const moves = `${latency ? "the largest latency" : "the makespan"} by over 2%`;
  const text = !head
    ? `Some of the chip's values may be only assumed. "meshwave report --assumptions" simulates the run with others, and lists here those that move ${moves}.`
    : `Each of the chip's assumed values was tried at half and double, or at its other choices. ${rows.length > 0 ? "These move" : "None moves"} ${moves}.`;
  const table = rows.length > 0 ? [textTable([[...head, "note"], ...rows], Infinity)] : [];
  return section("assumptions", "What the result rests on", [], html("p", {}, text), ...table);
}

/** The figures that apply to a run, as labels and texts. */
export function keyFigures(summary: RunData["summary"]): [string, string][] {
  const { mesh, transfer, quality } = summary;
  const figures: [string, string][] = [
    ["Makespan", formatSeconds(summary.seconds)],
    ["Cycles", formatCount(summary.makespanCycles)],
  ];
  const add = (label: string, value: number | null, format: (value: number) => string): void => {
    if (value) figures.push([label, format(value)]);
  };
  add("Measured cycles", summary.measuredCycles, formatCount);
  add("Error", summary.predictionError, (error) => `${error < 0 ? "−" : "+"}${formatPercent(Math.abs(error))}`);
  add("Frame rate", summary.fps, (fps) => `${formatNumber(fps)} fps`);
  if (summary.streams?.length) figures.push(["Missed frames", formatCount(Number(summary.live.missedFrames))]);
  add("99th percentile of latency", summary.live?.p99LatencySeconds, formatSeconds);
  add("Speed-up", summary.speedup, (speedup) => `${formatNumber(speedup)}×`);
  add("Efficiency", summary.efficiency, formatPercent);
  const figureOf = figuresIn(summary);
  const [coresUsed, lossDb = 0] = [partOfCores(figureOf), figureOf("quality.estimatedLossDb")];
  if (coresUsed) figures.push(["Cores used", coresUsed]);
  add("Dropped dependencies a frame", quality.droppedDependencies, formatNumber);
  add("Border blocks a frame", quality.borderBlocks, formatNumber);
  if (lossDb !== 0) figures.push(["Estimated quality loss", lossText(lossDb)]);
  add("Estimated BD-rate (varies 2× between clips)", quality.estimatedBdRatePercent, bdRateText);
  add("Estimated power", summary.energy?.watts, (watts) => formatWithPrefix(watts, "W"));
  add("Estimated energy a frame", summary.energy?.joulesPerFrame, (joules) => formatWithPrefix(joules, "J"));
  add("Loaded ahead", summary.prefetch?.bytes, (bytes) => `${formatCount(bytes)} B`);
  add("Of that, in vain", summary.prefetch?.wastedBytes, (bytes) => formatPercent(bytes / summary.prefetch.bytes));
  add("Transfer controller busy", transfer.utilization, formatPercent);
  add("Mean packet latency", mesh.meanLatencyCycles, (cycles) => `${formatNumber(cycles)} cycles`);
  if (mesh.saturated) figures.push(["Mesh", "saturated"]);
  return figures;
}

function header({ name, description, models, shape, summary }: RunData): HTMLElement {
  const work = summary.streams?.length
    ? `live ${models.workload}, ${counted(summary.streams.length, "stream")}`
    : shape?.cols !== undefined
      ? `${shape.kind}, ${counted(shape.frames, "frame")} of ${shape.rows} × ${shape.cols} blocks`
      : models.workload;
  const setting = `${models.policy ? `${models.policy} on ` : ""}${models.chip}, ${counted(summary.cores, "core")}; ${work}; seed ${summary.seed}`;
  // Older folders have none.
  const chosen = chosenText(summary.chosen ?? {});
  return pageHeader({
    name,
    lines: [description, setting, chosen && `Chosen: ${chosen}`],
    figures: keyFigures(summary),
    warnings: summary.warnings,
  });
}
