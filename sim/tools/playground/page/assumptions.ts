import { button, html } from "../../report/page/dom.ts";
import { textTable } from "../../report/page/figure.ts";
import type { Finished } from "../messages.ts";
import { nameOf } from "./lane.ts";
import { commandLine } from "./takeaway.ts";

/** Finding them takes dozens of runs, so until there are `tables` it shows a button. */
export function assumptionsView(lanes: readonly Finished[], onAsk: () => void, tables?: readonly string[][][]) {
  const figure = lanes[0].run.latency ? "largest latency" : "makespan";
  const text = `Some of the chip's values are only assumed. Each is tried at half and double, or at its other choices, and listed if it moves the ${figure} by over 2%.`;
  const found = lanes.flatMap((lane, index) => {
    const [head = [], ...rows] = tables?.[index] ?? [];
    const table = rows.length > 0 ? textTable([[...head, "note"], ...rows], Infinity) : html("p", {}, "None does.");
    return [html("h3", {}, nameOf(lane)), table, commandLine(`meshwave explain ${lane.offer.words}`)];
  });
  const ask = button("Try the assumed values", "Try the assumed values", onAsk);
  return [
    html("h2", {}, "What the result rests on"),
    html("p", { class: "caption" }, text),
    ...(tables ? found : [ask]),
  ];
}
