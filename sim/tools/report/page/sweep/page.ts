import { groupBy } from "../../../../engine/kernel/group-by.ts";
import { counted } from "../../../../io/text/format.ts";
import { BD_RATE, LOSS_DB } from "../../../../io/text/given-up.ts";
import type { SweepData } from "../../data.ts";
import { Choice, html } from "../dom.ts";
import { redrawFigures } from "../figure.ts";
import { pageFooter, pageHeader } from "../layout.ts";
import { Sweep } from "./axes.ts";
import { curveFigure } from "./curves.ts";
import { heatMapFigure } from "./heat-map.ts";
import { leadSection } from "./lead.ts";
import { loadLatencyFigure } from "./load-latency.ts";
import { qualityFigure } from "./quality.ts";
import { rankingFigure } from "./ranking.ts";
import { pointsSection } from "./table.ts";
import { winnersFigure } from "./winners.ts";

/** The comparison of the policies comes first. A study of parts then shows the other views of one part at a time. */
export function sweepPage(data: SweepData): HTMLElement[] {
  const sweeps = (data.parts ?? [data]).map((part) => new Sweep({ ...data, ...part }));
  const groups = [...groupBy(sweeps, ({ data: { names } }) => names?.[0] ?? "").values()];
  const leads = groups.flatMap((group, index) => leadSection(group, `lead-${index + 1}`) ?? []);
  const points = sweeps.reduce((count, sweep) => count + sweep.data.points.length, 0);
  const axes = sweeps[0].axes.map(({ label }) => label).join(" × ");
  const over = data.parts ? ` in ${counted(sweeps.length, "part")}` : axes && ` over ${axes}`;
  const size = `${counted(points, "point")}${over}; ${counted(data.seeds, "seed")}`;
  // A lead lists them beside the prices.
  const assumptions = leads.length > 0 ? [] : data.assumptions;
  return [
    pageHeader({
      name: data.name,
      lines: [data.description, size, ...data.notes, ...assumptions],
      figures: [],
      warnings: data.warnings,
    }),
    ...leads,
    ...(data.parts ? [partChooser(sweeps)] : viewsOf(sweeps[0])),
    pageFooter(data),
  ];
}

function partChooser(sweeps: readonly Sweep[]): HTMLElement {
  const part = new Choice("Part", sweeps, ({ data }) => data.names?.join(" / ") ?? "");
  const views = html("div", {}, ...viewsOf(part.value));
  part.element.addEventListener("input", () => {
    views.replaceChildren(...viewsOf(part.value));
    redrawFigures(views);
  });
  const controls = html("div", { class: "controls" }, part.element);
  return html("div", { id: "parts", class: "lead" }, html("h2", {}, "One part in detail"), controls, views);
}

/** Each view appears if the sweep has the axes and figures that it needs. */
function viewsOf(sweep: Sweep): HTMLElement[] {
  const { data, axes, metrics, policy } = sweep;
  const cores = axes.find(({ role }) => role === "cores");
  const [speedup, efficiency, time, fps] = ["speedup", "efficiency", "seconds", "fps"].map((name) =>
    sweep.metric(name),
  );
  // Each measure of loss gets its chart; BD-rate is a metric only if some point has one above 0.
  const qualityFigures = [BD_RATE, LOSS_DB].map((name) => {
    const loss = sweep.metric(name);
    return (
      fps && loss && new Set(data.points.filter(fps.has).map(loss.meanOf)).size > 1 && qualityFigure(sweep, fps, loss)
    );
  });
  const figures = [
    policy && time && sweep.metric("workCycles") && rankingFigure(sweep, policy, time),
    loadLatencyFigure(sweep),
    cores && speedup && curveFigure("speedup", "Speed-up", sweep, [speedup], [cores]),
    cores && efficiency && curveFigure("efficiency", "Efficiency", sweep, [efficiency], [cores]),
    axes.length > 0 && metrics.length > 0 && curveFigure("curves", "Curves", sweep, metrics, axes),
    axes.length > 1 && metrics.length > 0 && heatMapFigure(sweep),
    ...qualityFigures,
    axes.length > 1 && policy && time && winnersFigure(sweep, policy, time),
  ];
  return [html("div", { class: "pairs" }, ...figures), pointsSection(sweep)];
}
