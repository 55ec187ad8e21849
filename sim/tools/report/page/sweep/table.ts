import { formatCount } from "../../../../io/text/format.ts";
import { accountCells } from "../../../sweep/results/account.ts";
import type { SweepPoint } from "../../data.ts";
import { html, range } from "../dom.ts";
import { tableSection, textTable } from "../figure.ts";
import type { Sweep } from "./axes.ts";
import { isLabelled } from "./metrics.ts";

const MAX_SHOWN_ROWS = 200;
/** So many figures fit across A4, beside the columns that name the point. */
const PRINTED_FIGURES = 5;

interface Column {
  readonly label: string;
  textOf(point: SweepPoint): string;
  /** For sorting, if not the text. NaN sorts last either way. */
  keyOf?(point: SweepPoint): number | string;
}

/** Every point. A click on a column's head sorts by it, and another turns the order round. */
export function pointsSection(sweep: Sweep): HTMLElement {
  const points = [...sweep.data.points];
  const accountColumn = (label: string, key: keyof ReturnType<typeof accountCells>): Column[] => {
    const textOf = ({ account }: SweepPoint): string => accountCells(account)[key];
    return points.some(textOf) ? [{ label, textOf }] : [];
  };
  const names: Column[] = [
    ...sweep.allAxes.map(({ label, numbers, textOf, placeOf }) => ({
      label,
      textOf,
      keyOf: (point: SweepPoint) => numbers?.[placeOf(point)] ?? textOf(point),
    })),
    ...accountColumn("Mesh model", "meshModel"),
    ...accountColumn("Notes", "notes"),
  ];
  const figures = sweep.metrics.map((metric) => ({ ...metric, keyOf: metric.meanOf }));
  const usual = figures.filter(({ name }) => isLabelled(name) && (sweep.drivesBareMesh || !name.startsWith("mesh.")));
  const reasons = [...accountColumn("Error", "error"), ...accountColumn("Warnings", "warnings")];
  const showAll = html("input", { type: "checkbox" });
  const [onScreen, onPaper] = [html("div", { class: "on-screen" }), html("div", { class: "on-paper" })];
  let sorted: { column: Column; direction: number } | undefined;

  const sortBy = (column: Column): void => {
    const [direction, keyOf] = [sorted?.column === column ? -sorted.direction : 1, column.keyOf ?? column.textOf];
    sorted = { column, direction };
    points.sort((a, b) => {
      const [left, right] = [keyOf(a), keyOf(b)];
      const order = direction * (Number(left > right) - Number(left < right));
      return Number(Number.isNaN(left)) - Number(Number.isNaN(right)) || order;
    });
    fill()?.focus();
  };
  const tableOf = (
    columns: readonly Column[],
    rows: readonly SweepPoint[],
    tag: "button" | "span" = "span",
  ): HTMLElement => {
    const all = [...names, ...columns];
    const heads = all.map((column) => {
      const words = column.label.split(/(?<=\.)/).flatMap((word) => [word, html("wbr")]);
      return Object.assign(html(tag, { class: "sort" }, ...words), {
        onclick: () => sortBy(column),
      });
    });
    const table = textTable([heads, ...rows.map((point) => all.map(({ textOf }) => textOf(point)))], names.length);
    const head = sorted && heads[all.indexOf(sorted.column)]?.parentElement;
    if (head) head.ariaSort = sorted?.direction === 1 ? "ascending" : "descending";
    return table;
  };
  const fill = (): HTMLElement | null => {
    onScreen.replaceChildren(
      tableOf([...(showAll.checked ? figures : usual), ...reasons], points.slice(0, MAX_SHOWN_ROWS), "button"),
    );
    return onScreen.querySelector("[aria-sort] button");
  };
  showAll.addEventListener("input", fill);
  fill();
  // Paper cannot scroll, so it gets every row, in as many tables as the columns need.
  window.addEventListener("beforeprint", () => {
    const shown = showAll.checked ? figures : usual;
    const groups = range(Math.ceil(shown.length / PRINTED_FIGURES)).map((at) =>
      shown.slice(at * PRINTED_FIGURES).slice(0, PRINTED_FIGURES),
    );
    const explained = reasons.map((reason) => tableOf([reason], points.filter(reason.textOf)));
    onPaper.replaceChildren(...groups.map((group) => tableOf(group, points)), ...explained);
  });

  const cut =
    points.length > MAX_SHOWN_ROWS &&
    ` The first ${MAX_SHOWN_ROWS} of ${formatCount(points.length)} rows are shown; the CSV has all.`;
  const controls = html(
    "div",
    { class: "controls hint" },
    html("label", {}, showAll, "All columns"),
    "Click a column's head to sort.",
    cut,
  );
  return tableSection(
    "table",
    "All points",
    () => points.map((point) => sweep.rowOf(point, sweep.metrics)),
    html("div", {}, controls, onScreen, onPaper),
    ["Figures that are zero or missing everywhere are left out.", ...sweep.data.noise].join("\n"),
  );
}
