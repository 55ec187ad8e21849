import type { Heading } from "../data.ts";
import { html } from "./dom.ts";

interface Top {
  readonly name: string;
  readonly lines: readonly string[];
  readonly figures: readonly (readonly [label: string, value: string])[];
  readonly warnings: readonly string[];
}

export function pageHeader({ name, lines, figures, warnings }: Top): HTMLElement {
  return html(
    "header",
    {},
    html("h1", {}, name),
    ...lines.filter(Boolean).map((line) => html("p", {}, line)),
    html("dl", {}, ...figures.map(([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value)))),
    ...warnings.map((warning) => html("p", { class: "notice" }, `Warning: ${warning}`)),
  );
}

export function pageFooter(
  { settings, version, command }: Heading,
  where = "from the folder where it was started",
): HTMLElement {
  const repeat = command ? [html("p", {}, `This command repeats it, ${where}:`), html("pre", {}, command)] : [];
  const scenario = html("details", {}, html("summary", {}, "Scenario"), html("pre", {}, settings));
  return html("footer", {}, ...repeat, scenario, html("p", {}, `Simulated with meshwave ${version}.`));
}
