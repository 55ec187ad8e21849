import type { ChipSettings } from "../parameters.ts";

/** The first-touch table covers this much; pages that lie a multiple of it apart share a home. */
const FIRST_TOUCH_BYTES = 2 ** 31;

/** A well-mixed 32-bit number from a line number of any size. */
function hashOfLine(line: number): number {
  let hash = Math.imul((line | 0) ^ Math.imul(line / 2 ** 32, 0x2c1b3c6d), 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15), 0x297a2d39);
  return hash ^ (hash >>> 15);
}

/** The home tile of an L2 line that `tile` touches. Tiles without a core are homes too. */
export type Homing = (line: number, tile: number) => number;

export function homingOf({ memory, l2 }: ChipSettings, tiles: number): Homing {
  const linesPerPage = memory.page / l2.line;
  switch (memory.homing) {
    case "tile":
      return () => memory.homeTile;
    case "hashed":
      return (line) => ((hashOfLine(line) >>> 14) * tiles) >> 18;
    case "page":
      return (line) => (Math.floor(line / linesPerPage) % tiles) | 0;
    case "local": {
      const homesPlusOne = new Int16Array(Math.ceil(FIRST_TOUCH_BYTES / memory.page));
      return (line, tile) => {
        const page = Math.floor(line / linesPerPage) % homesPlusOne.length;
        homesPlusOne[page] ||= tile + 1;
        return homesPlusOne[page] - 1;
      };
    }
  }
}
