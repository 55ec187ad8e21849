import * as Plot from "@observablehq/plot";
import { most, range, svg } from "./dom.ts";
import { BLACK, PAPER, type Ramp } from "./palette.ts";

const FONT_PIXELS = 12;
const FONT_FAMILY = "Helvetica, Arial, sans-serif";
const KEY_ROW_PIXELS = 20;

export type Chart = SVGSVGElement & Plot.Plot;

/** An entry of a legend: it draws itself at the origin, within its width and one row. */
export interface Key {
  readonly width: number;
  readonly element: SVGElement;
}

const RULER = Object.assign(document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D, {
  font: `${FONT_PIXELS}px ${FONT_FAMILY}`,
});

export const textWidth = (text: string): number => RULER.measureText(text).width;

/** A plot whose data hold their own colours and symbols, with its legend inside the SVG, above it, so that a saved chart is complete. */
export function chart(options: Plot.PlotOptions, keys: readonly Key[] = []): Chart {
  const axis = (scale?: Plot.ScaleOptions) => ({ labelAnchor: "center", labelArrow: "none", ...scale }) as const;
  const plot = Plot.plot({
    marginTop: 10,
    marginRight: 20,
    marginBottom: 42,
    marginLeft: 56,
    color: { type: "identity" },
    symbol: { type: "identity" },
    ...options,
    x: axis(options.x),
    y: axis(options.y),
  }) as Chart;
  // As attributes, which drawing programs follow better than style sheets.
  plot.setAttribute("font-family", FONT_FAMILY);
  plot.setAttribute("font-size", String(FONT_PIXELS));
  plot.setAttribute("color", BLACK);
  addLegend(plot, keys);
  return plot;
}

function addLegend(plot: Chart, keys: readonly Key[]): void {
  if (keys.length === 0) return;
  const { width, height } = plot.viewBox.baseVal;
  const legend = svg("g", { "aria-label": "legend", "text-anchor": "start" });
  let x = 0;
  let y = 0;
  for (const key of keys) {
    if (x > 0 && x + key.width > width) [x, y] = [0, y + KEY_ROW_PIXELS];
    legend.append(svg("g", { transform: `translate(${x + 1},${y})` }, key.element));
    x += key.width + 16;
  }
  const legendHeight = y + KEY_ROW_PIXELS + 4;
  legend.setAttribute("transform", `translate(0,${-legendHeight})`);
  plot.append(legend);
  plot.setAttribute("height", String(height + legendHeight));
  plot.setAttribute("viewBox", `0 ${-legendHeight} ${width} ${height + legendHeight}`);
}

/** The chart as an SVG file, on white and above its caption. */
export function standingAlone(plot: Chart, title: string, caption: string): string {
  const { x, y, width, height } = plot.viewBox.baseVal;
  const lines: string[] = [];
  for (const word of caption.split(" ").filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer) < width - 8) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  const box = { x, y, width, height: height + KEY_ROW_PIXELS * lines.length };
  const texts = lines.map((line, row) => svg("text", { x: 4, y: y + height + 14 + KEY_ROW_PIXELS * row }, line));
  const copy = plot.cloneNode(true) as SVGSVGElement;
  copy.querySelector("style")?.remove();
  copy.prepend(svg("title", {}, title), svg("rect", { ...box, fill: PAPER }));
  copy.append(svg("g", { "aria-label": "caption", "text-anchor": "start" }, ...texts));
  copy.setAttribute("height", String(box.height));
  copy.setAttribute("viewBox", Object.values(box).join(" "));
  return new XMLSerializer().serializeToString(copy);
}

const label = (text: string, x: number): SVGElement => svg("text", { x, y: 14 }, text);

function labelled(text: string, sampleWidth: number, ...sample: SVGElement[]): Key {
  return { width: sampleWidth + 5 + textWidth(text), element: svg("g", {}, ...sample, label(text, sampleWidth + 5)) };
}

export function textKey(text: string): Key {
  return { width: textWidth(text) - 8, element: label(text, 0) };
}

export function swatch(text: string, fill: string, stroke = "none"): Key {
  return labelled(text, 12, svg("rect", { y: 4, width: 12, height: 12, fill, stroke }));
}

export function lineKey(text: string, stroke: string, { dashes = "none", symbol = "", pixels = 1.5 } = {}): Key {
  const line = svg("path", { d: "M0 10H22", stroke, "stroke-width": pixels, "stroke-dasharray": dashes });
  if (symbol === "") return labelled(text, 22, line);
  return labelled(text, 22, line, marker({ symbol, r: 4, fill: stroke, fillOpacity: 0.2, stroke }));
}

export const dotKey = (text: string, style: Plot.DotOptions): Key => labelled(text, 17, marker(style));

function marker(style: Plot.DotOptions): SVGElement {
  const dot = Plot.dot([0], { frameAnchor: "middle", ...style });
  return dot.plot({ width: 22, height: 20, margin: 0 }).querySelector("g") as SVGElement;
}

/** "title  low ▇▇▇▇ high" */
export function rampKey(title: string, { low, high, colourOf }: Ramp, format: (value: number) => string): Key {
  const lead = `${title}:  ${format(low)}`;
  if (high <= low) return swatch(lead, colourOf(low));
  const steps = 30;
  const left = textWidth(lead) + 5;
  const strips = range(steps).map((step) =>
    svg("rect", {
      x: left + 3 * step,
      y: 4,
      width: 3.5,
      height: 12,
      fill: colourOf(low + ((high - low) * step) / (steps - 1)),
    }),
  );
  return labelled(format(high), left + 3 * steps, label(lead, 0), ...strips);
}

/** Where the pointer is, in the chart's own pixels. */
export function pointerIn(plot: Chart, { clientX, clientY }: MouseEvent): DOMPoint {
  return new DOMPoint(clientX, clientY).matrixTransform(plot.getScreenCTM()?.inverse());
}

/** A mark that draws elements of its own. */
export function layer(name: string, draw: () => Iterable<SVGElement>): Plot.RenderFunction {
  return () => svg("g", { "aria-label": name }, ...draw());
}

/** Ticks for a count, which has no fractions. */
export function wholeTicks(high: number, wanted: number): number[] {
  const step =
    [1, 2, 4, 8, 16, 32, 64, 128, 256, 512].find((size) => high / size <= wanted) ?? Math.ceil(high / wanted);
  return range(Math.floor(high / step) + 1).map((index) => index * step);
}

/** Those of `values`, which lie in order at `pixelOf`, whose labels do not touch. */
export function spaced(
  values: readonly number[],
  pixelOf: (value: number, index: number) => number,
  textOf: (value: number) => string,
  sizeOf: (text: string) => number = textWidth,
): number[] {
  let free = -Infinity;
  return values.filter((value, index) => {
    const [middle, half] = [pixelOf(value, index), sizeOf(textOf(value)) / 2];
    if (middle - half < free) return false;
    free = middle + half + 5;
    return true;
  });
}

/**
 * An x axis that names every category, `pixels` apart from `left` on: upright if the names fit, else slanted or on
 * their sides. `margin` is the room that it needs below the chart.
 */
export function namingAxis(texts: readonly string[], pixels: number, left: number, label: string) {
  const widths = texts.map(textWidth);
  const staysInside = widths.every((width, place) => 0.82 * width < left + (place + 0.5) * pixels);
  const degrees = most(widths) + 8 <= pixels ? 0 : pixels >= 2 * FONT_PIXELS && staysInside ? -35 : -90;
  const margin = 42 + most(widths) * Math.sin((-degrees * Math.PI) / 180);
  const text = (place: number): string => texts[place];
  const labelled = { label, labelAnchor: "center", labelArrow: "none", labelOffset: margin - 3 } as const;
  return { margin, mark: Plot.axisX(range(texts.length), { ...labelled, text, tickRotate: degrees }) };
}

/** The least distance between two names of such an axis. A chart that needs more width than it has is scaled down. */
export const NAME_PIXELS = 13;

export const tickText = (value: number): string => value.toLocaleString("en", { maximumSignificantDigits: 6 });

/** A left margin with room for the axis label and ticks up to `high`. */
export function marginFor(high: number): number {
  return Math.max(52, 32 + textWidth(tickText(Number((1.2 * high).toPrecision(2)))));
}

/** The scales of a grid of square cells, with row 0 at the top. */
export function gridAxes(rows: number, cols: number, cellPixels: number, unit: string) {
  const ticks = (count: number) => ({ ticks: wholeTicks(count - 1, (count * cellPixels) / 32), tickFormat: "d" });
  return {
    x: { domain: [-0.5, cols - 0.5], label: `Column (${unit})`, ...ticks(cols) },
    y: { domain: [rows - 0.5, -0.5], label: `Row (${unit})`, ...ticks(rows) },
  };
}
