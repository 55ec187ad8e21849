import { Access, Footprint, type Rectangle } from "../../../sim/runtime/footprint.ts";

/** What a core's local memory holds: the rectangles of the task that was loaded last. */
export class LocalMemory {
  /** The room that they take. */
  heldBytes = 0;
  private readonly held = new Footprint();

  hold(footprint: Footprint): void {
    const { held } = this;
    held.clear();
    this.heldBytes = 0;
    for (let index = 0; index < footprint.count; index++) {
      const rectangle = footprint.rectangles[index];
      const { access, x, y, widthBytes, rows } = rectangle;
      if (access === Access.edge) continue;
      // A buffer that is read and then written takes its room once.
      this.heldBytes += this.missingBytes(rectangle);
      held.add(access, rectangle, x, y, widthBytes, rows);
    }
  }

  /** The rectangle's size without its largest overlap with one that is held. */
  missingBytes(wanted: Rectangle): number {
    const { rectangles, count } = this.held;
    let overlapBytes = 0;
    for (let index = 0; index < count; index++) {
      const held = rectangles[index];
      if (held.baseAddress !== wanted.baseAddress) continue;
      const width = Math.min(held.x + held.widthBytes, wanted.x + wanted.widthBytes) - Math.max(held.x, wanted.x);
      const rows = Math.min(held.y + held.rows, wanted.y + wanted.rows) - Math.max(held.y, wanted.y);
      if (width > 0 && rows > 0) overlapBytes = Math.max(overlapBytes, width * rows);
    }
    return wanted.widthBytes * wanted.rows - overlapBytes;
  }

  /** Whether `next` is a held rectangle moved to the right by less than its width, as a search window moves. */
  slidesTo(next: Rectangle): boolean {
    const { rectangles, count } = this.held;
    for (let index = 0; index < count; index++) {
      const { baseAddress, x, y, widthBytes } = rectangles[index];
      if (baseAddress === next.baseAddress && y === next.y && x < next.x && next.x < x + widthBytes) return true;
    }
    return false;
  }
}
