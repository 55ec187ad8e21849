/** How long the cores waited for memory in one frame. What was never set is 0. */
export class FrameStalls {
  totalCycles = 0;
  /** By the stage's name, then by piece, then by block + 1. */
  private readonly ofTasks = new Map<string, Float64Array[]>();
  /** By barrier, then by core. */
  private readonly ofFlushes: number[][] = [];

  constructor(private readonly blocks: number) {}

  ofTask(stage: string, part: number, block: number): number {
    return this.ofTasks.get(stage)?.[part]?.[block + 1] ?? 0;
  }

  setTask(stage: string, part: number, block: number, cycles: number): void {
    const parts = this.ofTasks.get(stage) ?? [];
    this.ofTasks.set(stage, parts);
    parts[part] ??= new Float64Array(this.blocks + 1);
    parts[part][block + 1] = cycles;
    this.totalCycles += cycles;
  }

  ofFlush(barrier: number, core: number): number {
    return this.ofFlushes[barrier]?.[core] ?? 0;
  }

  setFlush(barrier: number, core: number, cycles: number): void {
    this.ofFlushes[barrier] ??= [];
    this.ofFlushes[barrier][core] = cycles;
    this.totalCycles += cycles;
  }
}
