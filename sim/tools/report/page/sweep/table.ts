import { formatCount } from "../../../../io/text/format.ts";
import { accountCells } from "../../../sweep/results/account.ts";
import type { SweepPoint } from "../../data.ts";
import { html } from "../dom.ts";
import { csvButton, section } from "../figure.ts";
import type { Sweep } from "./axes.ts";
import { isLabelled } from "./metrics.ts";

const MAX_SHOWN_ROWS = 200;

interface TableColumn {
  readonly label: string;
  readonly isNumber: boolean;
  readonly isAlwaysShown: boolean;
  textOf(point: SweepPoint): string;
  /** NaN sorts last either way. */
  keyOf(point: SweepPoint): number | string;
}

function columnsOf({ allAxes, metrics, data, drivesBareMesh }: Sweep): TableColumn[] {
  const accountColumn = (label: string, textOf: (point: SweepPoint) => string): TableColumn[] =>
    data.points.some(textOf) ? [{ label, isNumber: false, isAlwaysShown: true, textOf, keyOf: textOf }] : [];
  return [
    ...allAxes.map(({ label, numbers, textOf, placeOf }) => ({
      label,
      isNumber: numbers !== null,
      isAlwaysShown: true,
      textOf,
      keyOf: (point: SweepPoint) => numbers?.[placeOf(point)] ?? textOf(point),
    })),
    ...accountColumn("Mesh model", ({ account }) => account.meshModel),
    ...accountColumn("Notes", ({ account }) => accountCells(account).notes),
    ...metrics.map((metric) => ({
      label: metric.label,
      isNumber: true,
      isAlwaysShown: isLabelled(metric) && (drivesBareMesh || !metric.name.startsWith("mesh.")),
      textOf: (point: SweepPoint) => metric.textOf(point),
      keyOf: metric.meanOf,
    })),
    ...accountColumn("Error or warnings", ({ account }) => [account.error, ...account.warnings].join(" ").trim()),
  ];
}

/** Every point. A click on a column's head sorts by it, and another turns the order round. */
export function tableSection(sweep: Sweep): HTMLElement {
  const points = [...sweep.data.points];
  const showAll = html("input", { type: "checkbox" });
  const table = html("table");
  let sorted: { column: TableColumn; direction: number } | undefined;
  const classOf = ({ isNumber }: TableColumn) => ({ class: isNumber ? "number" : "" });

  const sortBy = (column: TableColumn): void => {
    const direction = sorted?.column === column ? -sorted.direction : 1;
    sorted = { column, direction };
    points.sort((a, b) => {
      const [left, right] = [column.keyOf(a), column.keyOf(b)];
      return (
        Number(Number.isNaN(left)) - Number(Number.isNaN(right)) ||
        direction * (Number(left > right) - Number(left < right))
      );
    });
  };
  const heads = new Map(
    columnsOf(sweep).map((column) => {
      const sort = html("button", { type: "button", class: "sort" }, column.label);
      sort.addEventListener("click", () => {
        sortBy(column);
        fill();
        sort.focus();
      });
      return [column, html("th", { ...classOf(column), scope: "col" }, sort)];
    }),
  );
  const fill = (): void => {
    const shown = [...heads].filter(([column]) => showAll.checked || column.isAlwaysShown);
    for (const [column, head] of heads)
      head.ariaSort = sorted?.column !== column ? null : sorted.direction > 0 ? "ascending" : "descending";
    const rows = points
      .slice(0, MAX_SHOWN_ROWS)
      .map((point) => html("tr", {}, ...shown.map(([column]) => html("td", classOf(column), column.textOf(point)))));
    table.replaceChildren(
      html("thead", {}, html("tr", {}, ...shown.map(([, head]) => head))),
      html("tbody", {}, ...rows),
    );
  };
  showAll.addEventListener("input", fill);
  fill();

  const cut =
    points.length > MAX_SHOWN_ROWS
      ? ` The first ${MAX_SHOWN_ROWS} of ${formatCount(points.length)} rows are shown; the CSV has all.`
      : "";
  return section(
    "table",
    "All points",
    [csvButton("table", () => points.map((point) => sweep.rowOf(point, sweep.metrics)))],
    html("div", { class: "controls" }, html("label", {}, showAll, "All columns")),
    html("div", { class: "scroll" }, table),
    html(
      "p",
      { class: "caption" },
      `Click a column's head to sort. Figures that are zero or missing everywhere are left out.${cut}`,
    ),
    html("p", { class: "caption lines" }, sweep.data.noise.join("\n")),
  );
}
