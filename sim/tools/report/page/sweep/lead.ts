import { groupBy } from "../../../../engine/kernel/group-by.ts";
import { Price } from "../../../../io/text/given-up.ts";
import { html, most } from "../dom.ts";
import { textTable } from "../figure.ts";
import type { Sweep } from "./axes.ts";
import { curveFigure } from "./curves.ts";
import { verdictOf } from "./verdict.ts";

/**
 * What a comparison of policies opens with: their speed against each numeric axis, with a verdict, and their prices.
 * `sweeps` are one study, or the parts that share their first name. Their charts then share a scale.
 */
export function leadSection(sweeps: readonly Sweep[], id: string): HTMLElement | undefined {
  const [title] = sweeps[0].data.names ?? [];
  const speedOf = (sweep: Sweep) => sweep.metric("fps") ?? sweep.metric("seconds");
  const rates = sweeps.flatMap((sweep) => sweep.data.points.map(sweep.metric("fps")?.highOf ?? (() => 0)));
  const top = title === undefined ? 0 : most(rates.filter(Number.isFinite));
  const curves = sweeps.flatMap((sweep) => {
    const [{ policy }, speed] = [sweep, speedOf(sweep)];
    if (!policy || !speed || !sweep.metric("workCycles")) return [];
    return sweep.axes.filter(({ numbers }) => numbers).map((along) => ({ sweep, along, policy, speed }));
  });
  if (curves.length === 0) return undefined;
  const figures = curves.map(({ sweep, along, policy, speed }, index) =>
    curveFigure(`${id}-${index + 1}`, along.label.replace(/ \(.*?\)/g, ""), sweep, [speed], [along], {
      top,
      verdict: (points) => verdictOf(sweep, points, along, policy),
    }),
  );
  const heading = title !== undefined && html("h2", {}, title);
  return html("div", { id, class: "lead" }, heading, html("div", { class: "row" }, ...figures), priceTable(sweeps));
}

function priceTable(sweeps: readonly Sweep[]): HTMLElement {
  const points = sweeps.flatMap(({ policy, data, figuresOf }) =>
    policy ? data.points.map((point) => ({ name: policy.textOf(point), figures: figuresOf(point) })) : [],
  );
  const rows = [...groupBy(points, ({ name }) => name)].map(([name, own]) => {
    const { bytes, text } = new Price(own.map(({ figures }) => figures));
    return [name, bytes || "–", text || "nothing"];
  });
  const table = textTable([["Policy", "Bytes a block", "Gives up"], ...rows], Infinity);
  const assumptions = sweeps[0].data.assumptions.map((text) => html("p", { class: "caption" }, text));
  return html("div", { class: "prices" }, table, ...assumptions);
}
