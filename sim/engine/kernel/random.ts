import alea from "seedrandom/lib/alea.js";

function isInCircle(radiusSquared: number): boolean {
  return radiusSquared < 1 && radiusSquared > 0;
}

function polarFactor(radiusSquared: number): number {
  return Math.sqrt((-2 * Math.log(radiusSquared)) / radiusSquared);
}

/** A reproducible sequence of random numbers, independent of every stream with another seed or name. */
export class RandomStream {
  /** Uniform in [0, 1). */
  readonly uniform: () => number;
  private spareNormal = Number.NaN;

  constructor(seed: number, name: string) {
    this.uniform = alea(`${seed}/${name}`);
  }

  /** Uniform over the integers from 0 to `bound` - 1. */
  integer(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  /** Exponential with mean 1. */
  exponential(): number {
    return -Math.log(1 - this.uniform());
  }

  /** The same numbers as `normal` gives one by one. In two passes the host can overlap the logarithms and roots. */
  fillNormal(into: Float64Array): void {
    let start = 0;
    if (into.length > 0 && !Number.isNaN(this.spareNormal)) into[start++] = this.normal();
    const end = into.length - ((into.length - start) % 2);
    for (let at = start; at < end; ) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      into[at] = x;
      into[at + 1] = y;
      at += 2 * Number(isInCircle(x * x + y * y));
    }
    for (let at = start; at < end; at += 2) {
      const factor = polarFactor(into[at] * into[at] + into[at + 1] * into[at + 1]);
      into[at] *= factor;
      into[at + 1] *= factor;
    }
    if (end < into.length) into[end] = this.normal();
  }

  /** Normal with mean 0 and variance 1, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.spareNormal;
    if (!Number.isNaN(spare)) {
      this.spareNormal = Number.NaN;
      return spare;
    }
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const radiusSquared = x * x + y * y;
      if (!isInCircle(radiusSquared)) continue;
      const factor = polarFactor(radiusSquared);
      this.spareNormal = y * factor;
      return x * factor;
    }
  }
}
