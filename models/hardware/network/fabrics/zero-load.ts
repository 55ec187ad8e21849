import type { MeshSettings } from "../settings.ts";
import { RINGS } from "../topology.ts";
import { signedHops } from "../wasm/grid.ts";
import { tailLagCycles } from "../wasm/timing.ts";

/** Cycles from a packet's creation to the arrival of its tail when it is alone on a shortest route with one turn. */
export function zeroLoadCycles(settings: MeshSettings, src: number, dst: number, flits: number): number {
  const { topology, cols, rows, hopCycles } = settings;
  const xHops = Math.abs(signedHops(RINGS[topology], cols, src % cols, dst % cols, false));
  const yHops = Math.abs(signedHops(RINGS[topology], rows, Math.floor(src / cols), Math.floor(dst / cols), false));
  const hops = xHops + yHops;
  const turns = xHops > 0 && yHops > 0;
  const headCycles = settings.injectCycles + (hopCycles + settings.linkCycles) * hops + hopCycles;
  const hopsToTurn = !turns ? 0 : settings.routing.name === "yx" ? yHops : xHops;
  return headCycles + (turns ? settings.turnCycles : 0) + tailLagCycles(asIfAlone(settings), flits, hops, hopsToTurn);
}

/** With the buffers that a lone packet can fill: its channel's own slot, and the pool. */
export function asIfAlone(settings: MeshSettings): MeshSettings {
  const { bufferFlits, poolFlits = Infinity } = settings;
  return poolFlits + 1 < bufferFlits ? { ...settings, bufferFlits: poolFlits + 1 } : settings;
}

/** The same between the two nodes that are farthest apart. */
export function longestZeroLoadCycles(settings: MeshSettings, flits: number): number {
  const { topology, cols, rows } = settings;
  const farthest = (side: number): number =>
    topology === "torus" ? side >> 1 : topology === "torus-minus" ? 1 % side : side - 1;
  return zeroLoadCycles(settings, 0, farthest(cols) + cols * farthest(rows), flits);
}
