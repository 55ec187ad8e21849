import { counted, formatNumber, formatSeconds } from "../../../io/text/format.ts";
import { figuresIn, lossText } from "../../../io/text/given-up.ts";
import { html } from "../../report/page/dom.ts";
import { redrawFigures } from "../../report/page/figure.ts";
import { Clock } from "../../report/page/run/clock.ts";
import { latencyFigures } from "../../report/page/run/latency.ts";
import { unpackTimeline } from "../../report/page/run/spans.ts";
import { unpackTasks } from "../../report/page/run/tasks.ts";
import { timelineFigure } from "../../report/page/run/timeline.ts";
import { type Account, accountOf, MESH_LATENCY, notesOf } from "../../sweep/results/account.ts";
import { numbersOf } from "../../sweep/results/numbers.ts";
import { compare } from "../../sweep/results/race.ts";
import type { Finished, Lane } from "../messages.ts";
import { coresWorked, nameOf, onSide, SIDES } from "./lane.ts";
import { Race } from "./race.ts";

/** The runs, side by side: who won, the frames or the timelines, and what limits each. */
export class Lanes {
  readonly element: HTMLElement;
  readonly race = new Race();
  private readonly outcome = html("p", { id: "outcome", role: "status" });
  private readonly cards = html("div", { class: "lanes cards" });
  private readonly key = html(
    "p",
    { class: "caption" },
    "Each square is a block of the frame, in the colour of the core that runs it. Outlined blocks are running, and faded ones wait for a later stage.",
  );

  constructor() {
    this.element = html("div", { id: "race", class: "results" }, this.outcome, this.race.element, this.cards, this.key);
    this.race.element.hidden = this.key.hidden = true;
  }

  clear(): void {
    this.race.stop();
    this.race.element.hidden = this.key.hidden = true;
    for (const part of [this.outcome, this.cards]) part.replaceChildren();
  }

  /**
   * Unpacks the runs, of which the first has always finished, and gives the step that shows them at once.
   * That returns the timelines for which there was no room.
   */
  async prepare(lanes: readonly Lane[]): Promise<() => (HTMLElement | undefined)[]> {
    const finished = lanes.filter((lane) => lane.error === null);
    const unpacked = await Promise.all(
      finished.map(async ({ run }) => ({
        tasks: run.tasks && (await unpackTasks(run.tasks)),
        timeline: run.timeline && (await unpackTimeline(run.timeline)),
      })),
    );
    return () => {
      const slowest = finished.reduce((a, b) => (b.summary.seconds > a.summary.seconds ? b : a)).summary;
      const clock = new Clock(slowest);
      const racers = finished.flatMap(({ run }, lane) => {
        const { tasks } = unpacked[lane];
        return run.shape?.cols && !run.latency && tasks?.frameCount ? { id: `${SIDES[lane]}-frame`, run, tasks } : [];
      });
      const frames: (HTMLElement | undefined)[] = this.race.show(
        racers.length === finished.length ? racers : [],
        clock,
      );
      const timelines = finished.map(({ run }, lane) => {
        const { timeline, tasks } = unpacked[lane];
        if (!timeline || !coresWorked(finished[lane])) return undefined;
        return onSide(SIDES[lane], timelineFigure(run, timeline, tasks, new Clock(slowest), slowest.makespanCycles));
      });

      const figures = finished.map(({ run }, lane) =>
        run.latency
          ? onSide(SIDES[lane], latencyFigures(run, run.latency, clock)[0])
          : (frames[lane] ?? timelines[lane]),
      );

      this.outcome.textContent = outcomeOf(finished);
      this.key.hidden = frames.length === 0;
      this.cards.classList.toggle("frames", frames.length > 0);
      this.cards.replaceChildren(
        ...lanes.map((lane, index) =>
          lane.error === null
            ? card(lane, SIDES[index], slowest.makespanCycles, clock, figures[index])
            : html("article", {}, html("h2", {}, lane.policy), html("p", { class: "error" }, lane.error)),
        ),
      );
      redrawFigures(this.cards);
      return timelines.map((timeline, lane) => (timeline === figures[lane] ? undefined : timeline));
    };
  }
}

function accountIn({ summary }: Finished): Account {
  return accountOf([{ metrics: Object.fromEntries(numbersOf(summary)), error: "", meshModel: "", codedWarnings: [] }]);
}

/** The makespan; but where traffic or a camera sets that, the latency is the result. */
function scoreOf(lane: Finished, clock: Clock): string {
  const { metric, samples } = accountIn(lane);
  if (metric === "seconds" || samples[0] === null)
    return clock.format(lane.summary.makespanCycles).replace(" ", "\u00a0");
  return metric === MESH_LATENCY
    ? `mean latency ${formatNumber(samples[0])} cycles`
    : `p99 latency ${formatSeconds(samples[0])}`;
}

/** Who won, and at what price. */
function outcomeOf(lanes: readonly Finished[]): string {
  if (lanes.length < 2) return "";
  const missedIn = ({ summary }: Finished): number => summary.live.missedFrames ?? 0;
  const timeOf = (lane: Finished): number => Number(accountIn(lane).samples[0]);
  const [winner, loser] = lanes.toSorted((a, b) => missedIn(a) - missedIn(b) || timeOf(a) - timeOf(b));
  const [fewer, ratio] = [missedIn(loser) - missedIn(winner), timeOf(loser) / timeOf(winner)];
  const doubt = fewer === 0 && compare(accountIn(winner), accountIn(loser)).doubt;
  if (doubt) return `The two policies are ${doubt}.`;
  const speed =
    ratio < 1.1 ? `${Number((100 * (ratio - 1)).toPrecision(2))}% faster than` : `${ratio.toFixed(2)}× as fast as`;
  const lead = fewer ? `misses ${counted(fewer, "frame")} fewer than` : `is ${speed}`;
  const lossDb = figuresIn(winner.summary)("quality.estimatedLossDb");
  const price =
    lossDb === null
      ? ", at an unknown cost in quality"
      : lossDb
        ? `, at an estimated cost of ${lossText(lossDb)} in quality`
        : "";
  return `${nameOf(winner)} ${lead} ${nameOf(loser)}${price}.`;
}

function card(
  lane: Finished,
  side: string,
  longestCycles: number,
  clock: Clock,
  figure: HTMLElement | undefined,
): HTMLElement {
  const { makespanCycles, speedup } = lane.summary;
  const bar = html("div", { class: "bar" });
  bar.style.width = `${(100 * makespanCycles) / longestCycles}%`;
  return html(
    "article",
    { id: side },
    html(
      "div",
      { class: "score" },
      html("h2", {}, nameOf(lane)),
      html("strong", {}, scoreOf(lane, clock)),
      ...notesOf(accountIn(lane)).map((note) => html("span", {}, note)),
      speedup !== null && html("span", {}, `speed-up ${speedup.toFixed(2)}×`),
    ),
    !lane.run.latency && html("div", { class: "track" }, bar),
    figure,
    html("p", { class: "limit" }, lane.verdict[0]),
  );
}
