import { html } from "../../report/page/dom.ts";
import { redrawFigures } from "../../report/page/figure.ts";
import { withControl } from "../edit.ts";
import { baseName, documentOf, FIRST_SCENARIO } from "../file-names.ts";
import type { Bundle, Control, Job, Outcome, Panel, Setup } from "../messages.ts";
import { assumptionsView } from "./assumptions.ts";
import { Causes } from "./causes.ts";
import { Controls, NO_PANEL } from "./controls.ts";
import { curveView, sweptValues } from "./curve.ts";
import { afterDrop, setupFor } from "./dropped.ts";
import { Editor } from "./editor.ts";
import type { Files } from "./files.ts";
import { History } from "./history.ts";
import { Lanes } from "./lanes.ts";
import { linkTo, readLink } from "./link.ts";
import type { Runner } from "./runner.ts";
import { Status } from "./status.ts";
import { takeaway } from "./takeaway.ts";

const TYPING_PAUSE_MS = 350;
const PAINT_MS = 40;

/** Turns what the user does into the next setup, and shows the results of the present one. */
export class App {
  readonly history: History;
  readonly status = new Status();
  readonly lanes = new Lanes();
  readonly causes = new Causes();
  readonly editor = new Editor((text) => this.type(text));
  readonly controls = new Controls({
    set: (path, written, isDragged) => this.set(path, written, isDragged),
    release: () => this.history.endGesture(),
    setRival: (rival) => this.take({ ...this.history.setup, rival }),
    sweep: (control) => this.sweep(control),
  });
  readonly picker = html("input", { type: "file", multiple: "", hidden: "" });
  readonly curve = html("div", { id: "sweep", tabindex: "-1" });
  readonly assumptions = html("section", { id: "assumptions", class: "results" });
  readonly takeaway = html("section", { id: "takeaway", class: "results" });
  /** Hears of every change of the setup. */
  onChange = (): void => {};
  /** Edits keep a setup's `own`, whereas the menu, a link and a drop make a new one and so start afresh. */
  private shownOwn: Setup["own"] | undefined;
  /** The user has asked for a long run of this scenario, and so for the runs after changes to it. */
  private isConfirmed = false;
  private isNew = true;
  private isByControl = false;
  private hasResults = false;
  private sweptPath = "";
  /** Counts what was started, so that whatever ends late can tell. */
  private turn = 0;
  private typingTimer: number | undefined;

  constructor(
    private readonly bundle: Bundle,
    private readonly files: Files,
    private readonly runner: Runner,
  ) {
    const read = (): Setup => {
      const link = readLink(location.hash, files);
      this.status.tell(link?.isCut ? "This link was cut short or changed, and may not repeat its run." : "");
      const first = bundle.scenarios.find(({ name }) => name === FIRST_SCENARIO) ?? bundle.scenarios[0];
      return link?.setup ?? setupFor(first.name, first.text);
    };
    this.history = new History({ read, of: (setup) => linkTo(setup, files).hash }, () => this.show());
  }

  take(setup: Setup, path?: string, isDragged = false): void {
    this.status.tell();
    this.history.take(setup, isDragged ? path : undefined);
    this.show(path);
  }

  /** The files change nothing unless the scenario that they make can be loaded, and its run begins. */
  async drop(dropped: readonly File[]): Promise<void> {
    const present = this.history.setup;
    const awaited = [...this.job().files].filter(([, { bytes }]) => !bytes).map(([path]) => baseName(path));
    try {
      const next = await afterDrop(present, dropped, this.files);
      const outcome = await this.runner.aside({ ...this.job(next), rival: "", isConfirmed: false, task: "check" });
      if (outcome.kind === "error" && !outcome.isSound) throw new Error(outcome.message);
      if (present !== this.history.setup) return await this.drop(dropped);
      this.take(next);
      const other = awaited.find((name) => next.own[name] !== present.own[name]);
      if (other) this.status.tell(`Your ${other} differs from the link's, so these are not the link's results.`);
    } catch (error) {
      this.status.tell(`Nothing was changed. ${(error as Error).message}`);
    }
  }

  link(): string {
    const { hash, lacks } = linkTo(this.history.setup, this.files);
    if (lacks.length > 0)
      this.status.tell(`The link has no room for ${lacks.join(" and ")}. Send that along; the page will ask for it.`);
    return location.href.split("#")[0] + hash;
  }

  job(setup = this.history.setup): Job {
    const { bundle, isConfirmed } = this;
    const files = this.files.namedIn(setup);
    const hasOwn = [...files.values()].some(({ isOwn }) => isOwn);
    const bundledText = hasOwn ? undefined : bundle.scenarios.find(({ name }) => name === setup.name)?.text;
    return { ...setup, version: bundle.version, files, isConfirmed, bundledText };
  }

  /** Runs the present setup. A curve stays for as long as only its own key changes. */
  show(changedPath?: string): void {
    const { text, own } = this.history.setup;
    window.clearTimeout(this.typingTimer);
    if (own !== this.shownOwn) this.startAfresh(own);
    if (changedPath === undefined) this.history.endGesture();
    this.isByControl = changedPath !== undefined;
    this.editor.text = text;
    this.controls.isEnabled = Object.keys(documentOf(text)).length > 0;
    if (changedPath !== this.sweptPath) this.curve.replaceChildren();
    this.setHasResults(false);
    this.onChange();
    this.start("Simulating", undefined, (outcome, job) => this.showRuns(outcome, job));
  }

  private startAfresh(own: Setup["own"]): void {
    this.shownOwn = own;
    this.isConfirmed = false;
    this.isNew = true;
    this.lanes.clear();
    this.causes.show([]);
    for (const part of [this.assumptions, this.takeaway]) part.replaceChildren();
    this.controls.show(NO_PANEL, "");
  }

  private type(text: string): void {
    this.status.tell();
    this.history.take({ ...this.history.setup, text }, "typing");
    window.clearTimeout(this.typingTimer);
    this.typingTimer = window.setTimeout(() => this.show(), TYPING_PAUSE_MS);
  }

  private set(path: string, written: string, isDragged = false): void {
    const { controls, history } = this;
    try {
      this.take(withControl(history.setup, controls.panel, path, written), path, isDragged);
    } catch (error) {
      this.status.tell(`Nothing was changed. ${(error as Error).message}`);
      controls.show(controls.panel, history.setup.rival);
    }
  }

  private sweep(control: Control): void {
    const key = { path: control.path, values: sweptValues(control) };
    this.start(`Sweeping ${control.label ?? control.path}`, key, (outcome, job) => {
      if (outcome.kind !== "curve") return;
      this.sweptPath = control.path;
      this.curve.replaceChildren(...curveView(control, outcome.data, outcome.offer, job));
      redrawFigures(this.curve);
      this.curve.scrollIntoView({ block: "nearest" });
      // The sweep has displaced the run.
      if (!this.hasResults) this.show(control.path);
    });
  }

  private start(what: string, task: Job["task"], show: (outcome: Outcome, job: Job) => void | Promise<void>): void {
    const turn = ++this.turn;
    const { status, controls, editor } = this;
    const job = { ...this.job(), task, isConfirmed: this.isConfirmed || task !== undefined };
    status.running(what, () => this.cancel());
    let panel: Panel | undefined;
    this.runner.run(job, async (reply) => {
      if (turn !== this.turn) return;
      if (reply.kind === "progress") status.progress = reply.share;
      else if (reply.kind === "panel") {
        editor.showError();
        // What has no effect is known only after the run, and until then a control that is in use stays in its place.
        panel = reply.panel;
        if (!this.isByControl) controls.show(panel, job.rival);
      } else if (reply.kind === "error" || reply.kind === "held") {
        if (panel) controls.show(panel, job.rival);
        if (reply.kind === "held") return status.waiting(reply.reason, () => this.confirm());
        const lacking = [...job.files].filter(([, { bytes }]) => !bytes);
        const names = lacking.map(
          ([path, { digest }]) => `${baseName(path)}${digest && ` (SHA-256 ${digest.slice(0, 12)}…)`}`,
        );
        if (reply.isSound && names.length > 0) {
          const reason = `This link lacks ${names.join(" and ")}. Drop it on the page; whoever made the link has it.`;
          return status.waiting(reason, () => this.picker.click(), "Open the file");
        }
        editor.showError(reply.inEditor);
        status.error(reply.message, editor.hasError ? () => editor.goToError() : undefined);
      } else {
        await show(reply, job);
        if (turn === this.turn) status.ready();
      }
    });
  }

  private confirm(): void {
    this.isConfirmed = true;
    this.show(this.sweptPath);
  }

  private cancel(): void {
    this.turn++;
    this.runner.cancel();
    if (this.hasResults) this.status.ready();
    else this.status.waiting("The run was cancelled.", () => this.confirm());
  }

  private async showRuns(outcome: Outcome, job: Job): Promise<void> {
    if (outcome.kind !== "lanes") return;
    const { turn } = this;
    const finished = outcome.lanes.filter((lane) => lane.error === null);
    const show = await this.lanes.prepare(outcome.lanes);
    if (turn !== this.turn) return;
    this.controls.show(outcome.panel, job.rival);
    this.takeaway.replaceChildren(...takeaway(job, finished));
    const ask = (): void => {
      if (!this.hasResults) return;
      this.start("Trying the assumed values", "assumptions", (found) => {
        if (found.kind === "assumptions")
          this.assumptions.replaceChildren(...assumptionsView(finished, ask, found.tables));
      });
    };
    this.assumptions.replaceChildren(...assumptionsView(finished, ask));
    this.setHasResults(true);
    const timelines = show();
    if (this.isNew) this.lanes.race.start();
    this.isNew = false;
    // The race is painted first. While a slider moves on, the slower charts are not drawn at all.
    await new Promise((resolve) => setTimeout(resolve, PAINT_MS));
    if (turn === this.turn) this.causes.show(finished, timelines);
  }

  private setHasResults(hasResults: boolean): void {
    this.hasResults = hasResults;
    document.body.classList.toggle("stale", !hasResults);
  }
}
