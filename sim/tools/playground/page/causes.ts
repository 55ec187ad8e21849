import { chosenText, formatPercent } from "../../../io/text/format.ts";
import { CAUSES } from "../../explain/causes.ts";
import { html } from "../../report/page/dom.ts";
import { redrawFigures } from "../../report/page/figure.ts";
import { breakdownFigure } from "../../report/page/run/breakdown.ts";
import { meshFigure } from "../../report/page/run/mesh.ts";
import { keyFigures, runPage } from "../../report/page/run/page.ts";
import type { Finished } from "../messages.ts";
import { coresWorked, nameOf, onSide, SIDES } from "./lane.ts";

/** What explains the runs, side by side beneath the race: the timeline, the mesh's load, the figures, and where the time went. */
export class Causes {
  private readonly details = html("div", { class: "lanes details" });
  private readonly reports = SIDES.map((side) => new Report(side));
  readonly element = html(
    "div",
    { id: "causes", class: "results" },
    this.details,
    ...this.reports.map(({ element }) => element),
  );

  show(finished: readonly Finished[], timelines: readonly (HTMLElement | undefined)[] = []): void {
    const chosen = new Map(this.lists().map(([key, { value }]) => [key, value]));
    this.details.replaceChildren(
      ...finished.map((lane, index) => causes(lane, SIDES[index], finished, timelines[index])),
    );
    for (const [index, report] of this.reports.entries()) void report.show(finished[index]);
    for (const [key, list] of this.lists())
      if ([...list.options].some(({ value }) => value === chosen.get(key))) list.value = chosen.get(key) as string;
    redrawFigures(this.details);
  }

  /** The figures' drop-down lists, whose choices outlast a run. */
  private lists(): [key: string, list: HTMLSelectElement][] {
    return [...this.details.querySelectorAll("select")].map((list) => [
      `${list.closest("section")?.id} ${list.ariaLabel}`,
      list,
    ]);
  }
}

function causes(lane: Finished, side: string, all: readonly Finished[], timeline?: HTMLElement): HTMLElement {
  const { run, summary, verdict } = lane;
  const peers = all.map((other) => other.run);
  const figures = keyFigures(summary).map(([label, value]) =>
    html("div", {}, html("dt", {}, label), html("dd", {}, value)),
  );
  const chosen = chosenText(summary.chosen);
  const breakdown = coresWorked(lane) && breakdownFigure(run);
  if (breakdown) breakdown.append(html("p", { class: "caption" }, computingByCause(lane)));
  return html(
    "article",
    { id: `${side}-causes` },
    html("h2", { class: "lane-name" }, nameOf(lane)),
    timeline,
    onSide(side, run.mesh && run.links && meshFigure(run, run.mesh, run.links, peers)),
    html(
      "section",
      { class: "figures" },
      html("h2", {}, "In numbers"),
      html("dl", {}, ...figures),
      html("p", { class: "caption" }, verdict.slice(1).join(" ")),
      html("p", { class: "caption" }, chosen && `Chosen: ${chosen}`),
      ...summary.warnings.map((warning) => html("p", { class: "notice" }, `Warning: ${warning}`)),
    ),
    onSide(side, breakdown),
  );
}

/** The chart counts what the path's core does, and the verdict why. They differ where a core computes that others wait for. */
function computingByCause({ causes, summary, run }: Finished): string {
  const parts = (["compute", "imbalance", "dependency"] as const).filter(
    (cause) => causes[cause] > summary.makespanCycles / 2000,
  );
  if (run.latency || parts.every((cause) => cause === "compute")) return "";
  const shares = parts.map(
    (cause) =>
      `${formatPercent(causes[cause] / summary.makespanCycles)} as ${CAUSES[cause].name} (${CAUSES[cause].meaning})`,
  );
  return `By cause, the path's compute counts ${shares.join(", and ")}.`;
}

const tooLong = (trace: string): string =>
  `This run has too many records (${trace}) for a web page. "meshwave run --out" and "meshwave report" can show them.`;

/** All that `meshwave report` shows, drawn only while it is open. It stays open from run to run. */
class Report {
  private readonly title = html("summary");
  readonly element = html("details", { class: "report", hidden: "" }, this.title, html("div"));
  private lane: Finished | undefined;

  constructor(private readonly side: string) {
    this.element.addEventListener("toggle", () => this.show(this.lane));
  }

  async show(lane: Finished | undefined): Promise<void> {
    this.lane = lane;
    this.element.hidden = !lane;
    this.title.textContent = lane ? `The full report of ${nameOf(lane)}` : "";
    const parts = lane && this.element.open ? await runPage(lane.run, tooLong) : [];
    if (lane !== this.lane) return;
    this.element.lastElementChild?.replaceChildren(...parts.map((part) => onSide(`${this.side}-report`, part)));
    redrawFigures(this.element);
  }
}
