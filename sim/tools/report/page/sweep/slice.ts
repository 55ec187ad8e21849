import type { SweepPoint } from "../../data.ts";
import { Choice } from "../dom.ts";
import { type Drawing, Figure } from "../figure.ts";
import { type Axis, markOf, type Sweep } from "./axes.ts";

interface Slicing {
  readonly id: string;
  readonly title: string;
  /** The axes that each side of the chart offers, of which the first is chosen. */
  readonly sides: Readonly<Record<string, readonly Axis[]>>;
  /** The chart shows all its values too. */
  readonly ranging?: Axis;
  readonly controls?: readonly Choice<unknown>[];
}

/**
 * A chart of the points in one plane of a sweep, with controls for its axes and for the value of every other axis.
 * Its caption names the plane, and gives its points' accounts.
 */
export function sliceFigure(
  sweep: Sweep,
  { id, title, sides, ranging, controls = [] }: Slicing,
  draw: (width: number, axes: [Axis, Axis | undefined], points: SweepPoint[]) => Drawing,
): HTMLElement {
  const [first, second] = Object.entries(sides).map(([name, axes]) => new Choice(name, axes, ({ label }) => label));
  // What only other parts of the study vary is held too.
  const single = sweep.allAxes.filter(
    ({ texts, column }) => texts.length === 1 && texts[0] !== "default" && column !== "chip.energy.estimate",
  );
  const fixable = [...single, ...sweep.axes.filter((axis) => axis !== ranging)];
  const fixed = fixable.map((axis) => ({ axis, choice: new Choice(axis.label, axis.places, (at) => axis.texts[at]) }));
  const choices = [...controls, first, second, ...fixed.slice(single.length).map(({ choice }) => choice)];
  const toolbar = choices.flatMap((choice) => choice?.element ?? []);
  return new Figure(id, title, toolbar, (width) => {
    if (second && second.value === first.value)
      second.value = second.values.find((axis) => axis !== first.value) ?? second.value;
    const axes: [Axis, Axis | undefined] = [first.value, second?.value === first.value ? undefined : second?.value];
    for (const { axis, choice } of fixed) choice.element.hidden = axes.includes(axis);
    const held = fixed.filter(({ axis }) => !axes.includes(axis));
    const points = sweep.data.points.filter((point) =>
      held.every(({ axis, choice }) => axis.placeOf(point) === choice.value),
    );
    const part = sweep.data.names?.join(" / ");
    const settings = held.map(({ axis, choice }) => `${axis.label} = ${axis.texts[choice.value]}`).join("; ");
    const [drawing, [notes, warnings]] = [draw(width, axes, points), sweep.accountsOf(points)];
    const caption = [
      part && `Part ${part}.`,
      settings && `At ${settings}.`,
      drawing.caption,
      markOf(...points).trim(),
      notes,
    ];
    return { ...drawing, caption: caption.flat(), footnote: [...warnings, drawing.footnote].join(" ") };
  }).element;
}
