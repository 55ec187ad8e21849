import * as Plot from "@observablehq/plot";
import type { CoreState } from "../../../engine/runtime/records.ts";

// Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
const BLUE = "#0072b2";
const ORANGE = "#e69f00";
const GREEN = "#009e73";
const VERMILION = "#d55e00";
const PURPLE = "#cc79a7";
const SKY = "#56b4e9";
const YELLOW = "#f0e442";

// In dark mode style.css gives these three other colours, in the page but not in a saved chart.
export const INK = "currentColor";
export const PAPER = "white";
export const BLANK = "#ececec";

export const BLACK = "#1a1a1a";

export const STATE_COLOURS: Readonly<Record<CoreState, string>> = {
  compute: SKY,
  memory: BLUE,
  transfer: VERMILION,
  message: PURPLE,
  dependency: ORANGE,
  barrier: GREEN,
  dispatch: YELLOW,
  idle: BLANK,
};

/** Those after the first seven are distinct only to full colour vision. */
export const CATEGORY_COLOURS = [
  ...[BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW],
  ..."#8a63d2 #8c8c8c #8fb032 #a52a5f #3fd0c0 #96602d #f28b82 #2f6f3e #d633c4".split(" "),
];

/** Yellow is too faint for a line. */
const LINE_COLOURS = CATEGORY_COLOURS.filter((colour) => colour !== YELLOW);
const SYMBOLS = ["circle", "square", "triangle", "diamond", "star", "cross", "wye"] as const;

/** Colours and symbols repeat with different periods, so 105 series differ in one or the other. */
export function seriesStyle(index: number) {
  return { colour: LINE_COLOURS[index % LINE_COLOURS.length], symbol: SYMBOLS[index % SYMBOLS.length] };
}

/** A scale whose lightness changes one way only, so that it also reads in grey. */
export interface Ramp {
  readonly low: number;
  readonly high: number;
  colourOf(value: number): string;
}

export function ramp(scheme: "viridis" | "orrd", low: number, high: number): Ramp {
  const range = scheme === "viridis" ? [0, 1] : [0.1, 0.9];
  const domain = [low, high > low ? high : low + 1];
  const { apply } = Plot.scale({ color: { type: "linear", scheme, domain, range, clamp: true } });
  return { low, high, colourOf: apply };
}

/** Black or white, whichever reads better on a colour given as #rrggbb or rgb(). */
export function inkOn(colour: string): string {
  if (colour === BLANK || colour === PAPER) return INK;
  const [red, green, blue] = colour.startsWith("#")
    ? [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16))
    : (colour.match(/\d+/g) ?? []).map(Number);
  return 0.299 * red + 0.587 * green + 0.114 * blue > 125 ? BLACK : "#ffffff";
}
