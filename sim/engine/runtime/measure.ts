import { Simulation } from "../kernel/simulation.ts";
import type { Warning } from "../parameters/warnings.ts";
import { type ChipDesign, speedsOf } from "./chip.ts";
import { Executor } from "./execution/executor.ts";
import { Schedule } from "./execution/schedule.ts";
import { CoreLedger } from "./ledger.ts";
import type { Policy } from "./policy.ts";
import { combineSubscribers, type Subscriber } from "./records.ts";
import { sampledRun } from "./sampling/sampled-run.ts";
import { type MeasuredRun, NO_CAMERA, NO_ENERGY, NO_LOSS, NO_PREFETCH, NOT_LIVE, NOT_SAMPLED } from "./summary.ts";
import type { DrivingWorkload, ScheduledWorkload, Scheduling } from "./workload.ts";
import type { WorkloadKind } from "./workload-kind.ts";

/** All that one run needs; it can be run any number of times. */
export interface Experiment {
  readonly seed: number;
  readonly chip: ChipDesign;
  readonly workload: DrivingWorkload;
  /** @internal Present if only some of the frames are to have their memory simulated. */
  readonly sampled?: Scheduling;
  /** Called before each run. It may change the members above, or return a run that it has made itself. */
  runTrial?(options: MeasureOptions): MeasuredRun | undefined;
}

export interface MeasureOptions {
  readonly subscribers?: readonly Subscriber[];
  /** Called now and then with the share that is done, from 0 to 1. Under `chip.mesh.model: auto` it may start over once. */
  readonly onProgress?: (share: number) => void;
}

const EVENTS_BETWEEN_PROGRESS = 100_000;

/** A workload together with its policy drives the chip like any other. */
export function underPolicy(
  workload: ScheduledWorkload,
  kind: WorkloadKind,
  cores: number,
  policyName: string,
  createPolicy: (stream: number) => Policy,
): DrivingWorkload {
  return {
    // On a clock, one core would be no slower until it fell behind.
    hasBaseline: workload.live === undefined,
    isLive: workload.live !== undefined,
    start: (context) => new Executor(context, workload, createPolicy, new Schedule(cores, policyName, kind)),
  };
}

/** Simulates one run. Subscribers never change its result. */
export function measure(experiment: Experiment, options: MeasureOptions = {}): MeasuredRun {
  const trial = experiment.runTrial?.(options);
  if (trial) return trial;
  const { sampled } = experiment;
  return sampled ? sampledRun(experiment, sampled, options, simulate) : simulate(experiment, options);
}

function simulate(experiment: Experiment, { subscribers = [], onProgress }: MeasureOptions): MeasuredRun {
  const { cores, clockHz, mesh } = experiment.chip;
  const warnings = new Map<string, Warning>();
  const listeners = combineSubscribers(subscribers);
  const records: Subscriber = {
    ...listeners,
    warning(text: string, about?: Pick<Warning, "code" | "paths">) {
      warnings.set(text, { code: "run", paths: [], ...about, text });
      listeners.warning?.(text);
    },
  };
  const simulation = new Simulation(experiment.seed);
  const chip = experiment.chip.build(simulation, records);
  const speeds = speedsOf(experiment.chip);
  const ledger = new CoreLedger(simulation, speeds, records);

  const run = experiment.workload.start({ simulation, chip, ledger, records });
  while (simulation.run(EVENTS_BETWEEN_PROGRESS)) onProgress?.(run.progress());
  const {
    makespanCycles,
    tasks,
    frames = null,
    blocks,
    prefetch = NO_PREFETCH,
    quality,
    pipeline = NO_CAMERA,
    live = NOT_LIVE,
    streams = [],
    flows = [],
    mesh: ownMesh,
  } = run.finish();

  const breakdown = ledger.close(makespanCycles, mesh?.tileOfCore);
  const hardware = chip.finish(makespanCycles);
  chip.release?.();
  if (cores * makespanCycles > Number.MAX_SAFE_INTEGER) {
    records.warning?.("Cores × makespan is above 2^53, so the breakdown and workCycles are rounded to 15 digits.");
  }
  const seconds = makespanCycles / clockHz;
  const fastest = Math.max(...speeds);
  const counted = {
    cores,
    equivalentCores: speeds.reduce((sum, speed) => sum + speed / fastest, 0),
    clockHz,
    makespanCycles,
    seconds,
    frames,
    fps: frames === null || seconds === 0 ? null : frames / seconds,
    workCycles: breakdown.compute,
    tasks,
    coresUsed: ledger.coresUsed,
    peakActiveCores: ledger.peakActiveCores,
    averageActiveCores: makespanCycles === 0 ? 0 : breakdown.compute / makespanCycles,
    breakdown,
    ...hardware,
    mesh: { ...hardware.mesh, ...ownMesh },
    bytesPerBlock: blocks ? (hardware.transfer.bytes + hardware.memory.bytes) / blocks : null,
    prefetch,
    quality: { ...NO_LOSS, ...quality },
    pipeline,
    live,
    streams,
    flows,
    sampling: NOT_SAMPLED,
    events: simulation.events,
  };
  const energy = experiment.chip.estimateEnergy?.(
    { ...counted, workAtSpeedOneCycles: ledger.workAtSpeedOneCycles },
    (text) => records.warning?.(text),
  );
  return { ...counted, energy: energy ?? NO_ENERGY, warnings: [...warnings.values()] };
}
