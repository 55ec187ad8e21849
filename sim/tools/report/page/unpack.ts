import { bytesOf } from "../../../engine/kernel/arrays.ts";
import type { Packed } from "../data.ts";

/** The bytes that were deflated and written in base 64. */
export function inflate(base64: string): Promise<Blob> {
  const stream = new Blob([bytesOf(atob(base64))]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).blob();
}

/** The inverse of `pack`. The caller may change the result. */
export async function unpack(packed: Packed): Promise<Float64Array> {
  if (typeof packed !== "string") return packed.slice();
  return readNumbers(new Uint8Array(await (await inflate(packed)).arrayBuffer()));
}

function readNumbers(bytes: Uint8Array): Float64Array {
  let count = 0;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] < 128) count++;
  const values = new Float64Array(count);
  for (let index = 0, at = 0; index < count; index++) {
    const first = bytes[at];
    let size = (first & 127) >> 1;
    for (let weight = 64; bytes[at++] >= 128; weight *= 128) size += (bytes[at] & 127) * weight;
    values[index] = first & 1 ? -size : size;
  }
  return values;
}

/** Turns steps into their running sums, in place. */
export function accumulate(steps: Float64Array): Float64Array {
  for (let index = 1; index < steps.length; index++) steps[index] += steps[index - 1];
  return steps;
}
