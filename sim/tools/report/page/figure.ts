import { stringify } from "csv-stringify/browser/esm/sync";
import { type Chart, standingAlone } from "./chart.ts";
import { button, type Child, html } from "./dom.ts";

/** A longer cell may wrap. */
const MAX_PHRASE = 36;

export type Row = Readonly<Record<string, number | string | null>>;

export interface Drawing {
  readonly chart: Chart;
  /** Says what is shown, and what is aggregated or left out. Of a list, only the sentences count. */
  readonly caption: string | readonly (string | false | 0 | null | undefined)[];
  /** What the page says elsewhere, and a saved chart must say itself. */
  readonly footnote?: string;
  /** How to use it, which neither paper nor a saved chart needs. */
  readonly hint?: string;
  /** What the chart says, as paragraphs. */
  readonly verdict?: readonly string[];
  /** The data behind the chart. */
  rows(): readonly Row[];
  /** What lies under the pointer. */
  describe?(event: MouseEvent): string;
}

export function download(fileName: string, type: string, content: string | Blob): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function csvText(rows: readonly Row[]): string {
  return stringify([...rows], { header: true, escape_formulas: true });
}

export function csvButton(id: string, rows: () => readonly Row[]): HTMLButtonElement {
  return button("CSV", "Save the data as CSV", () => download(`${id}.csv`, "text/csv", csvText(rows())));
}

/** A titled part of the page. */
export function section(
  id: string,
  title: string,
  buttons: readonly HTMLElement[],
  ...content: HTMLElement[]
): HTMLElement {
  const heading = html(
    "div",
    { class: "heading" },
    html("h2", {}, title),
    html("div", { class: "buttons" }, ...buttons),
  );
  return html("section", { id }, heading, ...content);
}

/** The first row is the head. The columns from `firstNumber` on hold numbers, unless a cell is a sentence. */
export function textTable([head, ...rows]: readonly (readonly Child[])[], firstNumber: number): HTMLElement {
  const classOf = (column: number): string =>
    rows.some((row) => String(row[column]).length > MAX_PHRASE) ? "prose" : column < firstNumber ? "" : "number";
  const classes = head.map((_, column) => classOf(column));
  const rowOf = (tag: "th" | "td", cells: readonly Child[]): HTMLElement =>
    html("tr", {}, ...cells.map((cell, column) => html(tag, { class: classes[column] }, cell)));
  const body = html("tbody", {}, ...rows.map((row) => rowOf("td", row)));
  return html("div", { class: "scroll" }, html("table", {}, html("thead", {}, rowOf("th", head)), body));
}

/** A section with a table, its CSV and a caption. */
export function tableSection(id: string, title: string, rows: () => readonly Row[], table: HTMLElement, caption = "") {
  return section(id, title, [csvButton(id, rows)], table, html("p", { class: "caption" }, caption));
}

/** Stands for a view that cannot be drawn. */
export function notice(id: string, title: string, reason: string): HTMLElement {
  return section(id, title, [], html("p", { class: "notice" }, reason));
}

/** A chart that is drawn again when its width or one of its controls changes, and can be saved. */
export class Figure {
  readonly element: HTMLElement;
  readonly canvas = html("div", { class: "chart" });
  private readonly caption = html("p", { class: "caption" });
  private readonly verdict = html("div", { class: "verdict" });
  private readonly tooltip = html("div", { class: "tooltip", role: "status", hidden: "" });
  private drawing: Drawing | undefined;
  private drawnWidth = 0;

  constructor(
    id: string,
    title: string,
    controls: readonly HTMLElement[],
    private readonly draw: (width: number) => Drawing,
  ) {
    const saveSvg = button("SVG", "Save the chart as SVG", () => {
      const caption = [
        `${document.querySelector("h1")?.textContent}: ${title}.`,
        this.caption.firstChild?.textContent,
        this.drawing?.footnote,
      ].join(" ");
      if (this.drawing) download(`${id}.svg`, "image/svg+xml", standingAlone(this.drawing.chart, title, caption));
    });
    const toolbar = html("div", { class: "controls" }, ...controls);
    const buttons = [saveSvg, csvButton(id, () => this.drawing?.rows() ?? [])];
    this.element = section(id, title, buttons, toolbar, this.canvas, this.caption, this.verdict, this.tooltip);
    this.element.classList.add("figure");
    toolbar.addEventListener("input", () => this.redraw());
    this.element.addEventListener("redraw", () => this.redraw());
    this.element.addEventListener("fit", () => this.canvas.clientWidth === this.drawnWidth || this.redraw());
    this.canvas.addEventListener("pointermove", (event) => this.showTooltip(event));
    this.canvas.addEventListener("pointerleave", () => {
      this.tooltip.hidden = true;
    });
  }

  redraw(): void {
    this.drawnWidth = this.canvas.clientWidth;
    this.drawing = this.draw(Math.max(280, this.drawnWidth));
    this.canvas.replaceChildren(this.drawing.chart);
    const sentences = [this.drawing.caption].flat().filter(Boolean).join(" ");
    this.caption.replaceChildren(
      sentences,
      html("span", { class: "hint" }, this.drawing.hint && ` ${this.drawing.hint}`),
    );
    this.verdict.replaceChildren(...(this.drawing.verdict ?? []).map((text) => html("p", {}, text)));
    this.tooltip.hidden = true;
  }

  private showTooltip(event: PointerEvent): void {
    const { tooltip } = this;
    tooltip.textContent = this.drawing?.describe?.(event) ?? "";
    tooltip.hidden = tooltip.textContent === "";
    tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 12, window.innerWidth - tooltip.offsetWidth - 20))}px`;
    tooltip.style.top = `${event.clientY + 16}px`;
  }
}

function tellFigures(event: "redraw" | "fit", within: ParentNode = document): void {
  for (const figure of within.querySelectorAll(".figure")) figure.dispatchEvent(new Event(event));
}

/** Draws every figure that is in the page, or in a part of it. */
export function redrawFigures(within?: ParentNode): void {
  tellFigures("redraw", within);
}

// One listener for all, so that the window keeps no figure alive that has left the page.
window.addEventListener("resize", () => tellFigures("fit"));
