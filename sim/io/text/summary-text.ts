import { CORE_STATES } from "../../engine/runtime/records.ts";
import type { CacheSummary, Summary } from "../../engine/runtime/summary.ts";
import { MESH_MODEL, type Scenario } from "../../engine/scenario/scenario.ts";
import { flowsText } from "./flows-text.ts";
import {
  chosenText,
  counted,
  formatBound,
  formatCount,
  formatNumber,
  formatPercent,
  formatSeconds,
  formatTable,
  formatWithPrefix,
} from "./format.ts";
import { figuresIn, givenUp } from "./given-up.ts";
import { liveRows, streamsText } from "./live-text.ts";

const BAR_WIDTH = 30;

/** "demo: mbg on tilepro64, 45 cores; video, 8 frames of 45 × 80 blocks; seed 1" */
export function headline({ name, models, chip, shape, seed, workload }: Scenario): string {
  const work = workload.isLive
    ? `live ${models.workload}`
    : shape?.cols !== undefined
      ? `${shape.kind}, ${counted(shape.frames, "frame")} of ${shape.rows} × ${shape.cols} blocks`
      : models.workload;
  const where = `on ${models.chip}, ${counted(chip.cores, "core")}`;
  return `${name}: ${models.policy ? `${models.policy} ${where}; ${work}` : `${work} ${where}`}; seed ${seed}`;
}

/** The summary for a terminal, without the parts that did nothing. */
export function summaryText(scenario: Scenario, summary: Summary): string {
  const { mesh, transfer, pipeline, speedup, efficiency } = summary;
  const rows: string[][] = [];
  const add = (label: string, ...parts: (string | false)[]): void =>
    void rows.push([label, parts.filter(Boolean).join(", ")]);
  const addCache = (label: string, { accesses, misses }: CacheSummary): void => {
    if (accesses > 0)
      add(
        label,
        `${formatCount(accesses)} accesses`,
        `${formatCount(misses)} misses (${formatPercent(misses / accesses)})`,
      );
  };

  add(
    "Makespan",
    counted(summary.makespanCycles, "cycle"),
    formatSeconds(summary.seconds),
    summary.fps !== null && `${formatNumber(summary.fps)} fps`,
  );
  const { detailedFrames, errorBound } = summary.sampling;
  if (errorBound === 0) add("Sampling", "every frame in detail, since no small sample of them gave a safe estimate");
  if (errorBound) {
    const what = scenario.workload.isLive ? "a frame's mean time" : "the makespan";
    add(
      "Sampling",
      `${counted(Number(detailedFrames), "frame")} in detail`,
      `${what} is within ${formatBound(errorBound)}`,
    );
    add("", "the counts and the energy below are scaled from those frames, and may be further off");
  }
  rows.push(...liveRows(summary));
  const { measuredCycles, predictionError } = summary;
  if (measuredCycles !== null && predictionError !== null) {
    const side = predictionError < 0 ? "short" : "long";
    add(
      "Measured",
      counted(measuredCycles, "cycle"),
      `error ${formatPercent(Math.abs(predictionError))} (the prediction is too ${side})`,
    );
  }
  if (speedup !== null)
    add(
      "Speed-up",
      `${formatNumber(speedup)}× ${summary.equivalentCores < summary.cores ? "the fastest" : "one"} core`,
      `efficiency ${formatPercent(efficiency ?? 0)}`,
    );
  const price = scenario.models.policy ? givenUp(figuresIn(summary)) : [];
  if (price.length > 0) add("Gives up", ...price);
  const { [MESH_MODEL]: meshModel, ...chosen } = summary.chosen;
  if (Object.keys(chosen).length > 0) add("Chosen", chosenText(chosen));
  if (pipeline.skippedFrames !== null) {
    const time = (cycles: number | null): string => formatSeconds((cycles ?? 0) / summary.clockHz);
    add(
      "Camera",
      `${counted(pipeline.skippedFrames, "frame")} skipped`,
      `output latency ${time(pipeline.meanLatencyCycles)} on average`,
      `${time(pipeline.maxLatencyCycles)} at most`,
    );
  }
  if (summary.workCycles > 0) {
    add("Work", `${counted(summary.workCycles, "cycle")} in ${counted(summary.tasks, "task")}`);
    add(
      "Active cores",
      `${formatNumber(summary.averageActiveCores)} on average`,
      `${summary.peakActiveCores} at most`,
      `${summary.coresUsed} used`,
    );
  }
  if (mesh.packets > 0) {
    add(
      "Mesh",
      counted(mesh.packets, "packet"),
      mesh.meanLatencyCycles !== null && `mean latency ${formatNumber(mesh.meanLatencyCycles)} cycles`,
      `${formatNumber(mesh.acceptedRate)} flits per node and cycle`,
      mesh.saturated && "saturated",
    );
    if (meshModel) add("", `auto took the ${meshModel} model: ${scenario.reasons[MESH_MODEL]}`);
  }
  if (transfer.requests > 0) {
    add(
      "Transfers",
      formatCount(transfer.requests),
      `${scenario.chip.engineTiles ? "busiest engine" : "controller"} ${formatPercent(transfer.utilization)} busy`,
      `mean delay ${formatNumber(transfer.meanDelayCycles ?? 0)} cycles`,
    );
  }
  if (summary.bytesPerBlock) {
    const { bytes, wastedBytes } = summary.prefetch;
    add(
      "Data",
      `${formatCount(Math.round(summary.bytesPerBlock))} B a ${scenario.shape?.cols === undefined ? "task" : "block"} to and from main memory`,
      bytes > 0 &&
        `${transfer.bytes ? `${formatPercent(bytes / transfer.bytes)} of them` : `${formatCount(bytes)} B`} loaded ahead`,
      wastedBytes > 0 && `${formatPercent(wastedBytes / (transfer.bytes || bytes))} on a wrong guess`,
    );
  }
  addCache("L1", summary.l1);
  addCache("L2", summary.l2);
  const { rowHits, rowMisses } = summary.dram;
  if (rowMisses) add("DRAM", `${formatPercent(Number(rowHits) / (Number(rowHits) + rowMisses))} row hits`);
  const { joules, watts, joulesPerFrame, byPart } = summary.energy;
  if (joules) {
    add(
      "Energy",
      `an estimated ${formatWithPrefix(joules, "J")}`,
      watts !== null && formatWithPrefix(watts, "W"),
      joulesPerFrame !== null && `${formatWithPrefix(joulesPerFrame, "J")} a frame`,
    );
    add("", ...Object.entries(byPart).map(([part, spent]) => !!spent && `${part} ${formatPercent(spent / joules)}`));
  }
  return [headline(scenario), formatTable(rows), streamsText(summary), flowsText(summary.flows), breakdownText(summary)]
    .filter(Boolean)
    .join("\n\n");
}

function breakdownText({ breakdown, cores, makespanCycles }: Summary): string {
  const total = cores * makespanCycles;
  if (breakdown.idle === total) return "";
  const rows = CORE_STATES.filter((state) => breakdown[state] > 0).map((state) => {
    const share = breakdown[state] / total;
    return [`  ${state}`, formatPercent(share), "█".repeat(Math.round(share * BAR_WIDTH))];
  });
  return `Where the cores' time went\n${formatTable(rows, (column) => column === 1)}`;
}
