import type { SweepData } from "../../report/data.ts";
import { html } from "../../report/page/dom.ts";
import { Sweep } from "../../report/page/sweep/axes.ts";
import { curveFigure } from "../../report/page/sweep/curves.ts";
import type { Control, Job, Offer, Value } from "../messages.ts";
import { commandLine, needs } from "./takeaway.ts";

const MAX_SLIDER_POINTS = 18;

/** All of a list; of a long slider, evenly spaced stops that include the one it stands on. */
export function sweptValues({ input, stops, at }: Control): Value[] {
  const stride = input === "list" ? 1 : Math.ceil(stops.length / MAX_SLIDER_POINTS);
  return stops.filter((_, stop) => (stop - at) % stride === 0);
}

export function curveView({ label, path }: Control, data: SweepData, offer: Offer, job: Job): HTMLElement[] {
  const sweep = new Sweep(data);
  const [along] = sweep.allAxes;
  // On any other axis the baseline moves too, and the speed-up would hide a loss.
  const first = sweep.metric(along.role === "cores" ? "speedup" : "seconds");
  const metrics = first && !sweep.drivesBareMesh ? [...new Set([first, ...sweep.metrics])] : sweep.metrics;
  return [
    curveFigure("curves", `Sweep: ${label ?? path}`, sweep, metrics, [along]),
    html("p", { class: "caption lines" }, [data.noise || [], data.assumptions].flat().join("\n")),
    ...data.warnings.map((warning) => html("p", { class: "notice lines" }, `Warning: ${warning}`)),
    commandLine(`meshwave sweep ${offer.words} --out results --replace`),
    ...needs(offer, job),
  ];
}
