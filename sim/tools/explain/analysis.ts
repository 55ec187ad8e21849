import { speedsOf } from "../../engine/runtime/chip.ts";
import { CORE_STATES, type CoreState, type Subscriber } from "../../engine/runtime/records.ts";
import { describeLink, describeResource } from "../../engine/runtime/resources.ts";
import { type Measurement, RESULT_FORMAT_VERSION } from "../../engine/runtime/summary.ts";
import type { Scenario } from "../../engine/scenario/scenario.ts";
import { figuresIn, givenUp } from "../../io/text/given-up.ts";
import { type Cause, CauseTally } from "./causes.ts";
import { StretchList, walkCriticalPath } from "./critical-path.ts";
import type { Explanation, LowerBound } from "./explanation.ts";
import { analyseGraph } from "./phases.ts";
import { HardwareLog, SpanLog, sendersOf, TaskLog } from "./run-log.ts";
import { LatenessLog } from "./worst-frame.ts";

/** Listens to one run, and then says where its time went. It uses no Node API, since the playground calls it too. */
export class RunAnalysis {
  readonly subscriber: Subscriber;
  readonly tasks = new TaskLog();
  private readonly lateness = new LatenessLog();
  private readonly spans: SpanLog;
  private readonly hardware: HardwareLog;

  constructor(private readonly scenario: Scenario) {
    this.spans = new SpanLog(scenario.chip.cores);
    this.hardware = new HardwareLog(scenario.chip);
    const { spans, tasks, hardware } = this;
    this.subscriber = {
      span: spans.add,
      programSpan: spans.addOfProgram,
      task: (record) => {
        tasks.addTask(record);
        this.lateness.addTask(record);
      },
      dependency: tasks.addDependency,
      frame: (record) => {
        tasks.addFrame(record);
        this.lateness.addFrame(record);
      },
      packet: hardware.addPacket,
      link: (link) => hardware.links.push(link),
      resource: (resource) => hardware.resources.push(resource),
    };
  }

  /** To be called once, after the run. */
  findings(measured: Measurement): Omit<Explanation, "whatIfs" | "assumptions" | "evidence" | "verdict" | "warnings"> {
    const { scenario, spans, tasks, hardware } = this;
    const speeds = speedsOf(scenario.chip);
    const { phases, longestChainCycles } = analyseGraph(tasks, speeds);
    // A program of transfers belongs to its tile, so no other core could have shared its computing.
    const causes = new CauseTally(tasks, spans.programs.length > 0 ? [] : phases, hardware);
    const stretches = new StretchList(tasks);
    const states = Object.fromEntries(CORE_STATES.map((state) => [state, 0])) as Record<CoreState, number>;
    walkCriticalPath(spans, measured.makespanCycles, (step) => {
      states[CORE_STATES[step.state]] += step.endCycle - step.startCycle;
      causes.add(step);
      stretches.add(step);
    });
    hardware.resources.push(...sendersOf(spans, tasks, hardware.messageSetupCycles, measured.makespanCycles));
    const busiest = {
      link: hardware.busiestLink(),
      transferController: hardware.busiest("transferController"),
      memoryController: hardware.busiest("memoryController"),
      homeTile: hardware.busiest("homeTile"),
      readyQueue: hardware.busiest("readyQueue"),
      lock: hardware.busiest("lock"),
      injectionPort: hardware.busiest("injectionPort"),
      ejectionPort: hardware.busiest("ejectionPort"),
      sender: hardware.busiest("sender"),
    };
    const { cores, makespanCycles, seconds, quality } = measured;
    const breakdown = causes.finish(measured);
    return {
      formatVersion: RESULT_FORMAT_VERSION,
      version: scenario.draft.source.host.version,
      seed: scenario.seed,
      cores,
      makespanCycles,
      seconds,
      estimatedLossDb: quality.estimatedLossDb,
      givesUp: givenUp(figuresIn(measured)),
      bottleneck: makespanCycles === 0 ? null : (Object.keys(breakdown)[0] as Cause),
      live: measured.live,
      sampling: measured.sampling,
      worstFrame: this.lateness.worstFrame(tasks),
      criticalPath: {
        breakdown,
        states,
        tasks: stretches.tasks,
        stretchCount: stretches.count,
        stretches: stretches.inOrder(),
      },
      busiest,
      lowerBounds: lowerBounds(measured, speeds, workAtSpeedOne(tasks, speeds), longestChainCycles, busiest),
    };
  }
}

function workAtSpeedOne(tasks: TaskLog, speeds: readonly number[]): number {
  let cycles = 0;
  for (let task = 0; task < tasks.count; task++) cycles += tasks.costCycles.get(task) * speeds[tasks.cores.get(task)];
  return cycles;
}

function lowerBounds(
  { makespanCycles, workCycles, cores }: Measurement,
  speeds: readonly number[],
  workAtSpeedOneCycles: number,
  longestChainCycles: number,
  { link, ...servers }: Explanation["busiest"],
): LowerBound[] {
  const totalSpeed = speeds.reduce((sum, speed) => sum + speed);
  const bounds: [name: string, cycles: number][] = speeds.every((speed) => speed === speeds[0])
    ? [
        ["work ÷ cores", Math.ceil(workCycles / cores)],
        ["the longest chain of tasks", longestChainCycles],
      ]
    : [
        ["work ÷ the cores' total speed", Math.floor(workAtSpeedOneCycles / totalSpeed)],
        ["the longest chain of tasks, on the cores that ran them", longestChainCycles],
      ];
  // Write-backs that nobody waits for can keep a part busy beyond the end of the run.
  const busy = (cycles: number): number => Math.min(makespanCycles, cycles);
  if (link) bounds.push([`the busy time of ${describeLink(link)}`, busy(link.flits)]);
  for (const server of Object.values(servers))
    if (server) bounds.push([`the busy time of ${describeResource(server)}`, busy(server.busyCycles)]);
  return bounds
    .filter(([, cycles]) => cycles > 0)
    .map(([name, cycles]) => ({ name, cycles, ratio: makespanCycles / cycles }))
    .sort((a, b) => b.cycles - a.cycles);
}
