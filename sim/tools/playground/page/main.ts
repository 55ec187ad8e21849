import { button, html } from "../../report/page/dom.ts";
import { download } from "../../report/page/figure.ts";
import { inflate } from "../../report/page/unpack.ts";
import { documentOf } from "../file-names.ts";
import type { Bundle } from "../messages.ts";
import { App } from "./app.ts";
import { setupFor } from "./dropped.ts";
import { Files } from "./files.ts";
import { Runner } from "./runner.ts";
import { copyButton } from "./takeaway.ts";

/** The title, the menu of scenarios, and the scenario's description. */
function header(app: App, { scenarios }: Bundle): HTMLElement {
  const own = html("option", { value: "", hidden: "" });
  const menu = html("select", { id: "menu" }, own, ...scenarios.map(({ name }) => html("option", {}, name)));
  const description = html("p", { id: "description" });
  const { picker, history } = app;
  const undo = button("Undo", "Undo", () => history.go("before"));
  const redo = button("Redo", "Redo", () => history.go("after"));
  menu.addEventListener("change", () => {
    const { name, text } = scenarios[menu.selectedIndex - 1];
    app.take(setupFor(name, text));
  });
  picker.addEventListener("change", async () => {
    await app.drop([...(picker.files ?? [])]);
    picker.value = "";
  });
  app.onChange = () => {
    const { name, text } = history.setup;
    [undo.disabled, redo.disabled] = [!history.has("before"), !history.has("after")];
    const index = scenarios.findIndex((scenario) => scenario.name === name && text === app.job().bundledText);
    // Choosing a scenario again undoes the changes to it.
    own.textContent = scenarios.some((scenario) => scenario.name === name) ? `${name} (changed)` : name;
    menu.selectedIndex = index + 1;
    const written = documentOf(text).description;
    if (typeof written === "string" || Object.keys(documentOf(text)).length > 0)
      description.textContent = typeof written === "string" ? written : "";
  };
  return html(
    "header",
    { id: "top" },
    html("h1", {}, "meshwave ", html("span", {}, "playground")),
    html("label", {}, html("span", {}, "Scenario"), menu),
    description,
    html(
      "div",
      { class: "buttons" },
      undo,
      redo,
      button("Open a file", "Open a file: a scenario, a chip, a cost trace or a task graph", () => picker.click()),
      copyButton("Copy link", "Copy link to this scenario", () => app.link()),
      picker,
    ),
  );
}

function takeDrops(app: App): void {
  const { classList } = document.body;
  const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
  window.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    classList.add("dropping");
  });
  window.addEventListener("dragleave", () => classList.remove("dropping"));
  window.addEventListener("drop", (event) => {
    classList.remove("dropping");
    if (!hasFiles(event)) return;
    event.preventDefault();
    void app.drop([...(event.dataTransfer?.files ?? [])]);
  });
}

/** The editor's own undo would know nothing of the controls. A field keeps its own for what is not yet entered. */
function takeUndo({ history }: App): void {
  window.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
    if ((key !== "z" && key !== "y") || document.activeElement?.matches("input.typed")) return;
    event.preventDefault();
    history.go(key === "z" && !event.shiftKey ? "before" : "after");
  });
}

async function start(main: HTMLElement): Promise<void> {
  const bundle: Bundle = JSON.parse(document.getElementById("bundle")?.textContent ?? "");
  const unpacked = Object.entries(bundle.files).flatMap(([path, packed]) =>
    packed ? inflate(packed).then(async (blob) => [path, new Uint8Array(await blob.arrayBuffer())] as const) : [],
  );
  const script = URL.createObjectURL(new Blob([await inflate(bundle.worker)], { type: "text/javascript" }));
  const app = new App(bundle, new Files(await Promise.all(unpacked)), new Runner(script));
  const { status, lanes, causes, controls, editor, curve, assumptions, takeaway } = app;
  const save = button("Save", "Save the scenario", () =>
    download(`${app.history.setup.name}.yaml`, "text/yaml", app.history.setup.text),
  );
  main.replaceChildren(
    header(app, bundle),
    status.message,
    status.element,
    lanes.element,
    html(
      "aside",
      { "aria-label": "Settings" },
      controls.featured,
      controls.others,
      html("div", { class: "heading" }, html("h2", {}, "Scenario"), save),
      editor.element,
      html("p", { class: "caption" }, "Drop a chip file, a cost trace or a task graph on the page to run it."),
    ),
    html("div", { id: "below" }, curve, causes.element, assumptions, takeaway),
    html(
      "footer",
      {},
      html("p", {}, `meshwave ${bundle.version} runs in this page, which sends nothing anywhere.`),
      html(
        "details",
        {},
        html("summary", {}, "Where the bundled data come from"),
        html("pre", { class: "lines" }, bundle.credits),
      ),
    ),
  );
  takeDrops(app);
  takeUndo(app);
  app.show();
}

const main = document.querySelector("main") as HTMLElement;
start(main)
  .catch((error: unknown) => main.prepend(html("p", { class: "notice" }, `The playground could not start: ${error}`)))
  .finally(() => main.removeAttribute("aria-busy"));
