import type { Setup } from "../messages.ts";

interface Step {
  /** What the browser's entries of this step hold. Those from before a reload hold others. */
  readonly key: number;
  readonly before?: Step;
  after?: Step;
  setup: Setup;
}

/** The setups that the page has had. Undo keeps its own list, since a browser's is short, and a sandboxed frame has none. */
export class History {
  private readonly steps = new Map<unknown, Step>();
  private step: Step;
  /** The changes of one gesture, such as a slider's drag, are one step. */
  private gesture: string | undefined;

  constructor(
    private readonly address: { read(): Setup; of(setup: Setup): string },
    private readonly onMove: () => void,
  ) {
    this.step = this.add(address.read());
    this.write("replaceState", undefined);
    window.addEventListener("popstate", ({ state }) => {
      this.gesture = undefined;
      this.step = this.steps.get(state) ?? this.add(address.read());
      this.write("replaceState", undefined);
      onMove();
    });
  }

  get setup(): Setup {
    return this.step.setup;
  }

  take(setup: Setup, gesture?: string): void {
    const goesOn = gesture !== undefined && gesture === this.gesture;
    if (goesOn || JSON.stringify(setup) === JSON.stringify(this.setup)) this.step.setup = setup;
    else {
      this.push(this.add(setup));
      this.gesture = gesture;
    }
  }

  endGesture(): void {
    if (this.gesture !== undefined) this.write("replaceState", this.address.of(this.setup));
    this.gesture = undefined;
  }

  has(side: "before" | "after"): boolean {
    return this.step[side] !== undefined;
  }

  /** Undo or redo. It adds an entry too, so Back still reaches what a later change replaces. */
  go(side: "before" | "after"): void {
    const step = this.step[side];
    if (step === undefined) return;
    if (side === "before") step.after = this.step;
    this.push(step);
    this.onMove();
  }

  private add(setup: Setup): Step {
    const step = { key: Math.random(), before: this.step, setup };
    this.steps.set(step.key, step);
    return step;
  }

  private push(step: Step): void {
    this.endGesture();
    this.step = step;
    this.write("pushState", this.address.of(step.setup));
  }

  private write(how: "pushState" | "replaceState", hash: string | undefined): void {
    try {
      history[how](this.step.key, "", hash);
    } catch {
      // A sandboxed frame has no address to change, and browsers refuse very many changes.
    }
  }
}
