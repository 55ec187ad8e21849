import { loadJStat } from "./jstat.ts";

export interface Estimate {
  readonly mean: number;
  /** Half the width of the mean's 95% t interval; null for a single sample. */
  readonly ci95: number | null;
}

/** Returns a function that estimates a mean, or null from no samples. It remembers the quantiles, which are slow. */
export function createEstimator(): (samples: readonly number[]) => Estimate | null {
  const quantiles: number[] = [];
  return (samples) => {
    const count = samples.length;
    if (count === 0) return null;
    // Measured from the first sample, so that equal samples give exactly that value and no spread.
    const mean = samples[0] + samples.reduce((sum, sample) => sum + (sample - samples[0]), 0) / count;
    if (count === 1) return { mean, ci95: null };
    const variance = samples.reduce((sum, sample) => sum + (sample - mean) ** 2, 0) / (count - 1);
    quantiles[count] ??= loadJStat().studentt.inv(0.975, count - 1);
    return { mean, ci95: quantiles[count] * Math.sqrt(variance / count) };
  };
}
