import { html, range } from "../../report/page/dom.ts";
import type { LineError } from "../messages.ts";

/** Line numbers stop here, so that a huge text stays quick to edit. */
const MAX_NUMBERED_LINES = 2000;

/** The scenario's text, with line numbers and its error. */
export class Editor {
  readonly element: HTMLElement;
  private readonly area = html("textarea", {
    "aria-label": "The scenario, in YAML",
    "aria-describedby": "yaml-error",
    wrap: "off",
    spellcheck: "false",
    autocapitalize: "off",
    autocomplete: "off",
  });
  private readonly gutter = html("div", { class: "gutter", "aria-hidden": "true" });
  private readonly message = html("p", { id: "yaml-error", class: "error", hidden: "" });
  private faultyLine: number | undefined;

  constructor(onEdit: (text: string) => void) {
    this.element = html("div", {}, html("div", { class: "editor" }, this.gutter, this.area), this.message);
    this.area.addEventListener("input", () => {
      this.number();
      onEdit(this.area.value);
    });
  }

  /** The caret goes to the end of what differs. */
  set text(text: string) {
    const old = this.area.value;
    let tail = 0;
    while (tail < text.length && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    if (old !== text) Object.assign(this.area, { value: text, selectionEnd: text.length - tail });
    this.number();
  }

  /** Marks the error's line. Without one, clears the mark. */
  showError(error?: LineError): void {
    this.faultyLine = error?.line;
    this.message.textContent = error ? `Line ${error.line}: ${error.detail}` : "";
    this.message.hidden = !error;
    this.area.setAttribute("aria-invalid", String(error !== undefined));
    this.number();
  }

  /** Selects the marked line. */
  goToError(): void {
    const lines = this.area.value.split("\n").slice(0, this.faultyLine);
    const end = lines.join("\n").length;
    this.area.focus();
    this.area.setSelectionRange(end - lines[lines.length - 1].length, end);
    this.gutter.querySelector(".faulty")?.scrollIntoView({ block: "center" });
  }

  get hasError(): boolean {
    return this.faultyLine !== undefined;
  }

  private number(): void {
    const count = Math.min(MAX_NUMBERED_LINES, this.area.value.split("\n").length);
    this.area.rows = count + 1;
    this.gutter.replaceChildren(
      ...range(count).map((line) =>
        html("div", line + 1 === this.faultyLine ? { class: "faulty" } : {}, `${line + 1}`),
      ),
    );
  }
}
