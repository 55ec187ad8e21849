import type { Finished } from "../messages.ts";

export const SIDES = ["left", "right"];

export const nameOf = ({ policy, run }: Finished): string => policy ?? run.models.workload;

export const coresWorked = ({ summary }: Finished): boolean =>
  summary.breakdown.idle < summary.cores * summary.makespanCycles;

/** The report's figures have one id for each kind, and here a kind appears once on each side. */
export function onSide<Figure extends HTMLElement | null | false | undefined>(side: string, figure: Figure): Figure {
  if (figure) figure.id &&= `${side}-${figure.id}`;
  return figure;
}
