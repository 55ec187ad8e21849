import { formatCount, formatPercent } from "../../../../io/text/format.ts";
import type { RunData } from "../../data.ts";
import { tableSection, textTable } from "../figure.ts";

const MAX_ROWS = 40;

export function waitsSection({ signalWaits, summary }: RunData): HTMLElement {
  const rows = signalWaits.slice(0, MAX_ROWS).map(({ program, waitsFor, semaphore, waits, cycles }) => {
    const share = formatPercent(cycles / summary.makespanCycles);
    return [program, waitsFor, semaphore, formatCount(waits), formatCount(cycles), share];
  });
  const cut = rows.length < signalWaits.length ? ` These are the longest ${rows.length} of ${signalWaits.length}.` : "";
  const table = textTable([["Program", "Waits for", "Semaphore", "Waits", "Cycles", "Share of the run"], ...rows], 3);
  const caption = `A wait counts against the program whose signal ended it.${cut}`;
  return tableSection("waits", "Who waits for whom", () => signalWaits, table, caption);
}
