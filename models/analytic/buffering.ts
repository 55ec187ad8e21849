// Leung and Yung's equations 1 to 10. Times are in any one unit.

/** Equation 5: M/W + T0. */
export function transferTime(bytes: number, bytesPerTime: number, setupTime: number): number {
  return bytes / bytesPerTime + setupTime;
}

/**
 * Equations 6 to 9: the probability of 0, 1, ... `cores` requests at the server, when each core without one asks at the
 * rate λ0. `serviceRatio` is μ/λ0. Equation 8 has the exponent n here that the paper's lacks.
 */
export function queueProbabilities(cores: number, serviceRatio: number): number[] {
  // In logarithms, because the factorials overflow beyond 170 cores.
  const logs = [0];
  for (let waiting = 1; waiting <= cores; waiting++)
    logs.push(logs[waiting - 1] + Math.log((cores - waiting + 1) / serviceRatio));
  const largest = logs.reduce((most, log) => Math.max(most, log));
  const weights = logs.map((log) => Math.exp(log - largest));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** Equation 10 over equation 5: how many times as long a transfer takes, queue included, as on an idle controller. */
export function contentionFactor(cores: number, serviceRatio: number): number {
  if (serviceRatio === 0) return cores;
  if (serviceRatio === Infinity) return 1;
  const busy = queueProbabilities(cores, serviceRatio).slice(1);
  return busy.reduce((sum, p, index) => sum + (index + 1) * p, 0) / busy.reduce((sum, p) => sum + p);
}

export interface BufferedTask {
  readonly load: number;
  readonly compute: number;
  readonly save: number;
}

/** Equation 3: one core's sequence. Only the first load and the last save are never hidden. */
export function sequenceTime(tasks: readonly BufferedTask[]): number {
  const last = tasks.length - 1;
  return tasks.reduce((time, { load, compute, save }, k) => {
    if (k > 0 && k < last) return time + Math.max(compute, tasks[k - 1].save + tasks[k + 1].load);
    return time + compute + (k === 0 ? load : 0) + (k === last ? save : 0);
  }, 0);
}

/** Equations 1, 2 and 4. `sequenceTimes[i][j]` is the time of core j between barriers i − 1 and i. */
export function frameTime(
  sequenceTimes: readonly (readonly number[])[],
  { captureTime = 0, headerTime = 0 }: { readonly captureTime?: number; readonly headerTime?: number } = {},
): number {
  const parallelTime = sequenceTimes.reduce((time, cores) => time + Math.max(...cores), 0);
  return Math.max(captureTime, headerTime, parallelTime);
}
