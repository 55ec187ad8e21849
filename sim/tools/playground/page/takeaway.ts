import { button, html } from "../../report/page/dom.ts";
import { csvText, download } from "../../report/page/figure.ts";
import { numbersOf } from "../../sweep/results/numbers.ts";
import { baseName } from "../file-names.ts";
import type { Finished, Job, Offer } from "../messages.ts";

/** A button that says for a moment whether it has copied its text. */
export function copyButton(label: string, name: string, text: () => string): HTMLButtonElement {
  const element = button(label, name, async () => {
    try {
      await navigator.clipboard.writeText(text());
      element.textContent = "Copied";
    } catch {
      element.textContent = "Not allowed";
    }
    setTimeout(() => element.replaceChildren(label), 1500);
  });
  return element;
}

function save(fileName: string, type: string, content: () => string | Blob): HTMLElement {
  return button(fileName, `Save ${fileName}`, () => download(fileName, type, content()));
}

export function commandLine(command: string): HTMLElement {
  const copy = copyButton("Copy", "Copy the command", () => command);
  return html("div", { class: "command" }, html("code", {}, command), copy);
}

/** Says which files a command needs, if any. */
export function needs({ start, text }: Offer, { files }: Job): HTMLElement[] {
  if (text === undefined) return [];
  const beside = files.size > 0 ? `, and beside it ${[...files.keys()].join(" and ")}` : "";
  const link = save(start, "text/yaml", () => text);
  return [html("p", { class: "caption" }, "First save ", link, `${beside}.`)];
}

/** The commands, and the files that they need or would write. */
export function takeaway(job: Job, finished: readonly Finished[]): HTMLElement[] {
  const { name, text, files } = job;
  const [{ offer }] = finished.toSorted((a, b) => Number(!a.offer.text) - Number(!b.offer.text));
  const rows = () =>
    finished.map(({ policy = "", summary }) => ({ policy, ...Object.fromEntries(numbersOf(summary)) }));
  return [
    html("h2", {}, "The same run on the command line"),
    ...finished.map(({ offer }) => commandLine(`meshwave run ${offer.words}`)),
    ...needs(offer, job),
    html(
      "div",
      { class: "controls" },
      "Save",
      save(`${name}.yaml`, "text/yaml", () => text),
      ...[...files].map(([path, { bytes = "" }]) =>
        save(baseName(path), "application/octet-stream", () => new Blob([bytes])),
      ),
      save("summary.csv", "text/csv", () => csvText(rows())),
      ...finished.map(({ policy, summary }, lane) =>
        save(
          lane === 0 ? "summary.json" : `summary-${policy}.json`,
          "application/json",
          () => `${JSON.stringify(summary, null, 2)}\n`,
        ),
      ),
    ),
  ];
}
