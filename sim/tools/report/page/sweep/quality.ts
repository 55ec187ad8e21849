import * as Plot from "@observablehq/plot";
import { BD_RATE } from "../../../../io/text/given-up.ts";
import type { SweepPoint } from "../../data.ts";
import { textWidth, tickText } from "../chart.ts";
import { most, range } from "../dom.ts";
import { BLANK, PAPER, seriesStyle } from "../palette.ts";
import type { Axis, Sweep } from "./axes.ts";
import type { Metric } from "./metrics.ts";
import { heightFor, intervalNote, seriesChart } from "./series.ts";
import { sliceFigure } from "./slice.ts";

const LABEL_HEIGHT_PIXELS = 12;

/** What speed costs in quality: a series for each policy, along another axis. */
export function qualityFigure(sweep: Sweep, speed: Metric, loss: Metric): HTMLElement {
  const { policy } = sweep;
  const isBdRate = loss.name === BD_RATE;
  const [id, title] = isBdRate ? ["bd-rate", "Speed against compression"] : ["quality", "Speed against quality"];
  const sides = { Along: sweep.axes.filter((axis) => axis !== policy) };
  return sliceFigure(sweep, { id, title, sides, ranging: policy }, (width, [along], all) => {
    const order = (point: SweepPoint): number => along?.numbers?.[along.placeOf(point)] ?? 0;
    const points = all.filter(speed.has).sort((a, b) => order(a) - order(b));
    const mostLoss = most(points.filter(loss.has).map(loss.meanOf)) || 0.1;
    const top = most(points.map(speed.highOf)) || 1;
    // Unknown losses stand in a band of their own, beyond the scale.
    const hasUnknown = !points.every(loss.has);
    const [bandStart, band, right] = [1.2, 1.35, hasUnknown ? 1.5 : 1].map((factor) => factor * mostLoss);
    const xOf = (point: SweepPoint): number => (loss.has(point) ? loss.meanOf(point) : band);
    const ticks = tickValues(mostLoss, width / 130);
    const isJoined = Boolean(along?.numbers);
    const pixelOf = (point: SweepPoint) => ({
      x: (xOf(point) / right) * 0.8 * (width - 100),
      y: (speed.meanOf(point) / top) * 0.85 * (heightFor(width) - 10),
    });
    return {
      chart: seriesChart(
        { sweep, points, by: policy, x: xOf, y: speed, metrics: [speed, loss], isJoined, width, top },
        {
          x: {
            domain: [0, right],
            insetLeft: 12,
            insetRight: 16,
            label: loss.label,
            ...(hasUnknown
              ? { ticks: [...ticks, band], tickFormat: (x: number) => (x === band ? "unknown" : tickText(x)) }
              : { nice: true, ticks: width / 90 }),
          },
          marks: [
            hasUnknown ? Plot.rect([0], { x1: () => bandStart, x2: () => right, fill: BLANK, fillOpacity: 0.5 }) : null,
            along &&
              Plot.text(withRoomForLabel(points, along, pixelOf), {
                x: xOf,
                y: speed.meanOf,
                text: along.textOf,
                fill: (point) => seriesStyle(policy?.placeOf(point) ?? 0).colour,
                textAnchor: "start",
                dx: 7,
                dy: 3,
                fontSize: 11,
                stroke: PAPER,
              }),
          ],
        },
      ),
      caption: [
        `Up and left is better.${along ? ` Labels: ${along.label}.` : ""}`,
        isBdRate
          ? "BD-rate is the further bits that the same quality takes. It is estimated from one clip, and varies by a factor of two between clips."
          : "The loss is estimated from the borders that a policy makes and the coding tools it uses, not measured by an encoder.",
        hasUnknown && "Points in the grey band give up something for which no such loss is known.",
        intervalNote(sweep, points),
      ],
      rows: () => all.map((point) => sweep.rowOf(point, [speed, loss])),
    };
  });
}

/** Round values from 0 to `limit`, at most about `count` of them. */
function tickValues(limit: number, count: number): number[] {
  const power = 10 ** Math.floor(Math.log10(limit / count));
  const step = power * ([1, 2, 5].find((factor) => factor * power * count >= limit) ?? 10);
  return range(Math.floor(limit / step) + 1).map((index) => index * step);
}

/** From the top down, each point whose label would cover none before it. */
function withRoomForLabel(
  points: readonly SweepPoint[],
  along: Axis,
  pixelOf: (point: SweepPoint) => { x: number; y: number },
) {
  const labelWidth = most(along.texts.map(textWidth)) + 4;
  const labelled: SweepPoint[] = [];
  for (const point of points.toSorted((a, b) => pixelOf(b).y - pixelOf(a).y)) {
    const { x, y } = pixelOf(point);
    const isClear = (other: { x: number; y: number }): boolean =>
      Math.abs(other.x - x) >= labelWidth || other.y - y >= LABEL_HEIGHT_PIXELS;
    if (labelled.map(pixelOf).every(isClear)) labelled.push(point);
  }
  return labelled;
}
