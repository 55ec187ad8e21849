export type Child = Node | string | null | undefined | false;
type Attributes = Readonly<Record<string, string | number>>;

function filled<E extends Element>(element: E, attributes: Attributes, children: readonly Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

/** Strings become text nodes, never markup. */
export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** `name` is for screen readers and the tooltip. */
export function button(text: string, name: string, onClick: () => void): HTMLButtonElement {
  const element = html("button", { type: "button", "aria-label": name, title: name }, text);
  element.addEventListener("click", onClick);
  return element;
}

/** A labelled drop-down list. It hides itself when there is nothing to choose. */
export class Choice<T> {
  readonly element: HTMLLabelElement;
  private readonly select: HTMLSelectElement;

  constructor(
    label: string,
    readonly values: readonly T[],
    textOf: (value: T) => string = String,
    initial: T = values[0],
  ) {
    this.select = html("select", { "aria-label": label });
    for (const value of values) this.select.append(html("option", {}, textOf(value)));
    this.value = initial;
    this.element = html("label", {}, label, this.select);
    this.element.hidden = values.length < 2;
  }

  get value(): T {
    return this.values[this.select.selectedIndex];
  }

  set value(value: T) {
    this.select.selectedIndex = Math.max(0, this.values.indexOf(value));
  }
}

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** The largest of any number of values, and at least 0. */
export const most = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

/** A rectangle as a piece of an SVG path. One path of many is far quicker to draw than as many elements. */
export function box(x: number, y: number, width: number, height: number): string {
  return `M${fixed(x)} ${fixed(y)}H${fixed(x + width)}V${fixed(y + height)}H${fixed(x)}z`;
}

export const fixed = (pixels: number): number => Math.round(100 * pixels) / 100;
