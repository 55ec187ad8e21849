import { groupBy } from "../../../../engine/kernel/group-by.ts";
import type { CoreState } from "../../../../engine/runtime/records.ts";
import { formatCount, listed } from "../../../../io/text/format.ts";
import { BD_RATE, bdRateText, LOSS_DB, lossText } from "../../../../io/text/given-up.ts";
import { hasResult, LEVEL_SHARE, leadOf, type Race, raceOf } from "../../../sweep/results/race.ts";
import type { SweepPoint } from "../../data.ts";
import { most } from "../dom.ts";
import type { Axis, Sweep } from "./axes.ts";

/** Further changes of the lead are left to the chart. */
const MAX_SENTENCES = 4;
/** A controller that is busy for more of the time sets the pace. */
const FULL_SHARE = 0.8;

/** What a core that has a task does, besides computing. */
const OVERHEADS = {
  "wait for data": ["memory", "transfer"],
  "are held up by messages": ["message", "dispatch"],
} as const;
const WAITS = {
  "wait for other blocks": ["dependency"],
  "wait at barriers": ["barrier"],
  "have no task": ["idle"],
} as const;
type Groups = Readonly<Record<string, readonly CoreState[]>>;

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** A sentence for each stretch of the axis with the same leaders: who wins, by how much, why, and at what price. */
export function verdictOf(sweep: Sweep, points: readonly SweepPoint[], along: Axis, policy: Axis): string[] {
  const rivalsAt = groupBy(points, along.textOf);
  const stretches: { names: string[]; races: Race<SweepPoint>[] }[] = [];
  for (const place of along.places) {
    const race = raceOf(rivalsAt.get(along.texts[place]) ?? []);
    const names = race.leaders.toSorted((a, b) => policy.placeOf(a) - policy.placeOf(b)).map(policy.textOf);
    const last = stretches.at(-1);
    if (last?.names.join() === names.join()) last.races.push(race);
    else stretches.push({ names, races: [race] });
  }
  // A change of the lead is explained against a policy that wins elsewhere, though another may be closer.
  const winners = stretches.flatMap(({ names }) => (names.length === 1 ? names : []));
  const rivalIn = ({ ranked: [, ...others] }: Race<SweepPoint>): SweepPoint | undefined =>
    others.find((point) => winners.includes(policy.textOf(point))) ?? others[0];
  const leadIn = ({ ranked: [first] }: Race<SweepPoint>, over = first): number => leadOf(first, over);

  const sentences = stretches
    .filter(({ names }) => names.length > 0)
    .map(({ names, races }) => {
      const [first, last] = [races[0].ranked[0], races[races.length - 1].ranked[0]];
      const where =
        first === last ? `At ${along.amountOf(first)}` : `From ${along.textOf(first)} to ${along.amountOf(last)}`;
      const doubts = [...new Set(races.flatMap((race) => race.doubts))].join(" or ");
      if (names.length > 1) return `${where}, ${listed(names)} are ${doubts}.`;
      const widest = races.reduce((a, b) => (leadIn(b, rivalIn(b)) > leadIn(a, rivalIn(a)) ? b : a));
      const [[winner, second], rival] = [widest.ranked, rivalIn(widest)];
      if (!rival) return `${where}, only ${names[0]} has a result.`;
      const price = lossOf(
        sweep,
        races.map(({ ranked }) => ranked[0]),
      );
      const leads = [...new Set([second, rival])].map(
        (one) => `${percent(leadIn(widest, one))} faster than ${policy.textOf(one)}`,
      );
      const lead = leads.join(" and ");
      // The curve is an experiment: is most of the lead gone where the axis holds the rival back least?
      const ofPolicy = (one: SweepPoint) => (point: SweepPoint) => policy.placeOf(point) === policy.placeOf(one);
      const [easiest] = raceOf(points.filter(ofPolicy(rival))).ranked;
      const beside = rivalsAt.get(along.textOf(easiest))?.find(ofPolicy(winner)) ?? winner;
      const isOfAxis =
        along.role !== "cores" && hasResult(beside.account) && leadOf(beside, easiest) < leadOf(winner, rival) / 2;
      const reason = reasonOf(sweep, along, { winner, rival, easiest: isOfAxis ? easiest : undefined });
      const how = first === last ? "It" : `At ${along.amountOf(winner)} it`;
      return `${where}, ${names[0]} wins${price}. ${how} is ${lead}: ${reason}.`;
    });
  const more = sentences.length > MAX_SENTENCES ? ["The lead changes again beyond that."] : [];
  return [...sentences.slice(0, MAX_SENTENCES), ...more];
}

function lossOf(sweep: Sweep, points: readonly SweepPoint[]): string {
  const all = (name: string) => points.map((point) => sweep.figuresOf(point)(name));
  const worst = (name: string): number => most(all(name).map((value) => value ?? 0));
  const upTo = (name: string): string => (new Set(all(name)).size > 1 ? "up to " : "");
  if (!sweep.metric("fps")) return "";
  if (worst(BD_RATE)) return `, at an estimated BD-rate of ${upTo(BD_RATE)}${bdRateText(worst(BD_RATE))}`;
  if (all(LOSS_DB).includes(null)) return ", at an unknown loss of quality";
  if (worst(LOSS_DB)) return `, at an estimated loss of ${upTo(LOSS_DB)}${lossText(worst(LOSS_DB))}`;
  return all("quality.droppedDependencies").includes(undefined) ? "" : ", with no loss of quality";
}

interface Duel {
  readonly winner: SweepPoint;
  readonly rival: SweepPoint;
  /** The rival's best point on the axis, if it is the axis that makes the winner's lead. */
  readonly easiest: SweepPoint | undefined;
}

/**
 * A run lasts the time that its cores spend on tasks, divided by the mean number of cores that are on one. Of those two
 * factors, the one that differs more is the reason, unless the axis or a full transfer controller makes the lead.
 */
function reasonOf(sweep: Sweep, along: Axis, { winner, rival, easiest }: Duel): string {
  type Figure = (point: SweepPoint) => number;
  const figure =
    (name: string): Figure =>
    (point) =>
      sweep.figuresOf(point)(name) ?? 0;
  const cycles =
    (states: readonly CoreState[]): Figure =>
    (point) =>
      states.reduce((sum, state) => sum + figure(`breakdown.${state}`)(point), 0);
  const share =
    (states: readonly CoreState[]): Figure =>
    (point) =>
      cycles(states)(point) / (figure("cores")(point) * figure("makespanCycles")(point));
  const ratio = (of: Figure): number => of(rival) / of(winner);
  const both = (of: Figure, format: (value: number) => string, unit: string): string =>
    `${format(of(winner))} ${unit}, against ${format(of(rival))}`;
  /** The group of states on which the rival spends the most cycles beyond those of `other`. */
  const grown = (groups: Groups, other: SweepPoint) => {
    const extra = (states: readonly CoreState[]): number => cycles(states)(rival) - cycles(states)(other);
    return Object.entries(groups).reduce((a, b) => (extra(b[1]) > extra(a[1]) ? b : a));
  };
  const name = sweep.policy?.textOf(rival);

  // Each transfer pays the set-up time, whatever its size.
  const [verb, amount, unit]: [string, Figure, string] = along.column.startsWith("chip.transfer.setup")
    ? ["makes", (point) => figure("transfer.requests")(point) / figure("frames")(point), "transfers a frame"]
    : ["moves", figure("bytesPerBlock"), "B a block"];
  const traffic =
    amount(winner) > 0 && ratio(amount) > 1 + LEVEL_SHARE && `it ${verb} ${both(amount, formatCount, unit)}`;
  const busy = figure("transfer.utilization")(rival);
  if (busy > FULL_SHARE && traffic)
    return `${traffic} for ${name}, which keeps the transfer controller ${percent(busy)} busy`;

  const onTasks = cycles(["compute", ...Object.values(OVERHEADS).flat()]);
  if (easiest || ratio(onTasks) ** 2 > ratio(figure("makespanCycles"))) {
    const [doing, states] = grown(OVERHEADS, easiest ?? winner);
    const isLonger = percent(share(states)(rival)) !== percent(share(states)(winner)) && ratio(share(states)) > 1;
    const waits = isLonger && `its cores ${doing} for ${both(share(states), percent, "of the time")}`;
    const clauses = [states.includes("memory") && traffic, waits].filter(Boolean);
    if (clauses.length > 0) return `${clauses.join(", and ")} for ${name}`;
    if (easiest) return `${name} loses more on the way from ${along.amountOf(easiest)}`;
  }
  const [doing, states] = grown(WAITS, winner);
  const active = both(figure("averageActiveCores"), (cores) => cores.toFixed(1), "cores computing");
  return `it keeps ${active} for ${name}, whose cores ${doing} for ${percent(share(states)(rival))} of the time`;
}
