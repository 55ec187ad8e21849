import type { FlowSummary } from "../../../../engine/runtime/summary.ts";
import { FLOW_UNITS, flowRows, flowsToShow } from "../../../../io/text/flows-text.ts";
import { formatCount } from "../../../../io/text/format.ts";
import { tableSection, textTable } from "../figure.ts";

const MAX_ROWS = 500;

export function flowsSection(flows: readonly FlowSummary[]): HTMLElement {
  const shown = flowsToShow(flows, MAX_ROWS);
  const cut = shown === flows ? "" : ` These are the slowest ${shown.length} of ${formatCount(flows.length)} flows.`;
  const rows = () => flows.map((flow) => ({ ...flow, saturated: Number(flow.saturated) }));
  const caption = `${FLOW_UNITS} All figures are of the measuring window.${cut}`;
  return tableSection("flows", "Flows", rows, textTable(flowRows(shown), 1), caption);
}
