import { groupBy } from "../../../../engine/kernel/group-by.ts";
import { formatPercent } from "../../../../io/text/format.ts";
import { leadOf, raceOf } from "../../../sweep/results/race.ts";
import type { SweepPoint } from "../../data.ts";
import { swatch } from "../chart.ts";
import { BLANK, seriesStyle } from "../palette.ts";
import { type Axis, markOf, type Sweep } from "./axes.ts";
import { cellChart } from "./cells.ts";
import type { Metric } from "./metrics.ts";
import { priceNote } from "./series.ts";
import { sliceFigure } from "./slice.ts";

/** The policy with the shortest makespan in each cell of up to two other axes. */
export function winnersFigure(sweep: Sweep, policy: Axis, time: Metric): HTMLElement {
  const others = sweep.axes.filter((axis) => axis !== policy);
  const settings = sweep.allAxes.filter((axis) => axis !== policy);
  const judge = (rivals: SweepPoint[]) => {
    const { ranked, leaders, doubts } = raceOf(rivals);
    const lead = ranked.length > 1 ? leadOf(ranked[0], ranked[1]) : null;
    const names = leaders.toSorted((a, b) => policy.placeOf(a) - policy.placeOf(b)).map(policy.textOf);
    return {
      rivals,
      winner: leaders.length === 1 ? leaders[0] : undefined,
      names,
      lead,
      doubts,
      doubt: doubts.join(" or "),
    };
  };

  const slicing = {
    id: "winners",
    title: "The fastest policy",
    sides: { Across: others, Down: others },
    ranging: policy,
  };
  return sliceFigure(sweep, slicing, (width, [across, down], points) => {
    const byCell = groupBy(points, (point) => `${across.placeOf(point)} ${down?.placeOf(point)}`);
    const races = [...byCell.values()].map(judge);
    const winning = races.flatMap(({ winner }) => winner ?? []);
    const winners = policy.places.filter((place) => winning.some((winner) => policy.placeOf(winner) === place));
    // As in the other charts, unless that would give two winners one colour.
    const areDistinct = new Set(winners.map((place) => seriesStyle(place).colour)).size === winners.length;
    const colourOf = (place: number): string => seriesStyle(areDistinct ? place : winners.indexOf(place)).colour;
    const cells = races.map(({ rivals, winner, names, lead, doubt }) => {
      const margin = `${lead === null ? "alone" : `+${formatPercent(lead)}`}${winner && sweep.priceOf(winner) ? " *" : ""}`;
      const level = doubt === "tied" ? "tie" : "level";
      const shortText = (winner ? margin : names.length > 0 ? level : "failed") + markOf(...rivals);
      return {
        x: across.placeOf(rivals[0]),
        y: down?.placeOf(rivals[0]) ?? 0,
        fill: winner ? colourOf(policy.placeOf(winner)) : BLANK,
        text: winner ? `${names[0]}\n${shortText}` : shortText,
        shortText,
        title: [doubt && `${names.join(" and ")} are ${doubt}`, ...rivals.map((rival) => sweep.describe(rival, [time]))]
          .filter(Boolean)
          .join("\n\n"),
      };
    });
    const keys = winners.map((place) => swatch(policy.texts[place], colourOf(place)));
    if (races.some(({ winner }) => !winner)) keys.push(swatch("no single winner", BLANK));
    const doubts = new Set(races.flatMap((race) => race.doubts));
    return {
      chart: cellChart(cells, across, down, width, keys),
      caption: [
        "The shortest makespan wins, whatever the loss of quality. The percentage is the winner's lead in speed over the second.",
        priceNote(sweep, winning, "* "),
        doubts.size > 0 && `In a grey cell the fastest are ${[...doubts].join(" or ")}.`,
      ],
      rows: () =>
        races.map(({ rivals, names, lead, doubt, winner }) => ({
          ...Object.assign({}, ...settings.map((axis) => axis.cellsOf(rivals[0]))),
          winner: names.join(" = "),
          lead,
          givesUp: winner ? sweep.priceOf(winner) : "",
          doubt,
          notes: sweep.accountsOf(rivals)[0].join(" "),
        })),
    };
  });
}
