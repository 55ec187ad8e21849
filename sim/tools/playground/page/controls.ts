import { groupBy } from "../../../engine/kernel/group-by.ts";
import { button, html, svg } from "../../report/page/dom.ts";
import type { Control, Panel, Value } from "../messages.ts";

interface Listener {
  /** `written` is YAML, and empty for the default. The values of one drag come with `isDragged`, until `release`. */
  set(path: string, written: string, isDragged?: boolean): void;
  release(): void;
  setRival(policy: string): void;
  sweep(control: Control): void;
}

export const NO_PANEL: Panel = { controls: [], rivals: [], selectors: {}, clockHz: 0 };

/** "chip.mesh" for chip.mesh.routing.name */
const groupOf = (path: string): string => path.split(".").slice(0, -1).slice(0, 2).join(".");

function setOptions(select: HTMLSelectElement, options: readonly (readonly [value: string, text: string])[]): void {
  if ([...select.options].map(({ value }) => value).join() !== options.map(([value]) => value).join())
    select.replaceChildren(...options.map(([value, text]) => html("option", { value }, text)));
}

/** Moves only what is out of place, since an element that moves loses the focus and the pointer. */
function arrange(parent: HTMLElement, children: readonly HTMLElement[]): void {
  for (const child of [...parent.children]) if (!children.includes(child as HTMLElement)) child.remove();
  for (const [index, child] of children.entries())
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
}

/** One key's label, input and sweep button. It outlives the runs. */
class Row {
  readonly element: HTMLElement;
  private readonly label = html("label");
  private readonly field: HTMLInputElement | HTMLSelectElement;
  private readonly slider = html("input", { type: "range" });
  private readonly note = html("p", { class: "note" });
  private readonly sweepButton = button("", "", () => this.listener.sweep(this.control));
  private stops: readonly Value[] = [];

  constructor(
    private control: Control,
    private readonly listener: Listener,
  ) {
    const { path, input } = control;
    const { slider } = this;
    const field =
      input === "list" ? html("select") : html("input", { type: "text", spellcheck: "false", placeholder: "not set" });
    this.field = field;
    field.id = this.label.htmlFor = `value:${path}`;
    field.addEventListener("input", () => field.classList.add("typed"));
    field.addEventListener("change", () => {
      field.classList.remove("typed");
      listener.set(path, field.value);
    });
    slider.addEventListener("change", () => listener.release());
    slider.addEventListener("input", () => {
      field.value = String(this.stops[slider.valueAsNumber]);
      slider.setAttribute("aria-valuetext", field.value);
      listener.set(path, field.value, true);
    });
    const curve = svg("path", { d: "M2 2V14H15M4.5 11C7 5 9 4.5 14 4" });
    this.sweepButton.append(svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, curve));
    this.sweepButton.classList.add("sweep");
    const parts = [this.label, field, input !== "text" && this.sweepButton, input === "slider" && slider, this.note];
    this.element = html("div", { class: `control ${input}`, "data-path": path }, ...parts);
  }

  show(control: Control): void {
    const { path, label = path, description, value, stops, at, unused, chosen } = control;
    const { field, slider, sweepButton } = this;
    this.control = control;
    this.label.textContent = control.label ?? path.slice(groupOf(path).length).replace(/^\./, "");
    this.label.title = `${path}: ${description}`;
    sweepButton.title = sweepButton.ariaLabel = `Sweep ${label}`;
    this.note.textContent = unused
      ? `No effect: ${unused}.`
      : chosen && chosen !== String(value)
        ? `Chosen: ${chosen}.`
        : "";
    this.element.classList.toggle("unused", unused !== undefined);
    if (field instanceof HTMLSelectElement) {
      const options = stops.map((stop) => [String(stop), String(stop)] as const);
      setOptions(field, control.isOptional ? [["", "not set"], ...options] : options);
      field.value = String(stops[at] ?? "");
      field.title = description;
      return;
    }
    if (!field.matches(".typed:focus")) field.value = String(value);
    // Stops that lie about the value would slide away under the hand that moves it.
    if (document.activeElement === slider && this.stops[slider.valueAsNumber] === value) return;
    this.stops = stops;
    Object.assign(slider, { max: stops.length - 1, value: at, ariaLabel: label, ariaValueText: value });
  }
}

/** The controls that a panel describes: a few in view, and all others folded away. */
export class Controls {
  readonly featured = html("fieldset", { id: "featured", class: "rows" });
  readonly others: HTMLDetailsElement;
  private readonly otherRows = html("fieldset", { class: "rows" });
  private readonly rival = html("select", { id: "rival" });
  private readonly rivalRow: HTMLElement;
  private readonly rows = new Map<string, Row>();
  private readonly headings = new Map<string, HTMLElement>();
  panel = NO_PANEL;

  constructor(private readonly listener: Listener) {
    this.others = html("details", { id: "all-settings" }, html("summary", {}, "All other settings"), this.otherRows);
    this.rivalRow = html("div", { class: "control list" }, html("label", { for: "rival" }, "Against"), this.rival);
    this.others.addEventListener("toggle", () => this.showOthers());
    this.rival.addEventListener("change", () => listener.setRival(this.rival.value));
  }

  /** While the text does not parse, no value could be written into it. */
  set isEnabled(isEnabled: boolean) {
    this.featured.disabled = this.otherRows.disabled = !isEnabled;
  }

  show(panel: Panel, rival: string): void {
    this.panel = panel;
    const featured = panel.controls.filter(({ label }) => label);
    arrange(
      this.featured,
      featured.flatMap((control) => [this.rowOf(control), ...(control.path === "policy.name" ? [this.rivalRow] : [])]),
    );
    this.others.hidden = featured.length === 0;
    this.showOthers();
    setOptions(this.rival, [["", "none"], ...panel.rivals.map((name) => [name, name] as const)]);
    this.rival.value = panel.rivals.includes(rival) ? rival : "";
  }

  /** Under the names of their groups, such as chip.mesh. */
  private showOthers(): void {
    if (!this.others.open) return;
    const others = this.panel.controls.filter(({ label }) => !label);
    const groups = [...groupBy(others, ({ path }) => groupOf(path))].flatMap(([group, controls]) => {
      const heading = this.headings.get(group) ?? html("h3", {}, group || "general");
      this.headings.set(group, heading);
      return [heading, ...controls.map((control) => this.rowOf(control))];
    });
    arrange(this.otherRows, groups);
  }

  private rowOf(control: Control): HTMLElement {
    const key = `${control.path} ${control.input}`;
    const row = this.rows.get(key) ?? new Row(control, this.listener);
    this.rows.set(key, row);
    row.show(control);
    return row.element;
  }
}
