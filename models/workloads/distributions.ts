import type { RandomStream } from "../../sim/engine/kernel/random.ts";

/** The variants of a parameter that is a random duration or size. */
export function distributionsOf<const Type extends "duration" | "size">(type: Type) {
  const mean = { type, fractional: true, above: 0, description: "The mean" } as const;
  const cv = { type: "number", min: 0, max: 10, description: "Standard deviation divided by the mean" } as const;
  return {
    constant: { description: "Always the same", parameters: { value: { type, description: "The value" } } },
    exponential: { description: "Exponential", parameters: { mean } },
    normal: {
      description: "Normal; a negative draw counts as 0, which raises the mean by 0.4% at a cv of 0.5 and 8% at 1",
      parameters: { mean, cv },
    },
    lognormal: { description: "Log-normal", parameters: { mean, cv } },
  } as const;
}

export type Distribution =
  | { readonly kind: "constant"; readonly value: number }
  | { readonly kind: "exponential"; readonly mean: number }
  | { readonly kind: "normal" | "lognormal"; readonly mean: number; readonly cv: number };

export function meanOf(distribution: Distribution): number {
  return distribution.kind === "constant" ? distribution.value : distribution.mean;
}

/** A function that draws whole cycles or bytes. */
export function sampler(distribution: Distribution, random: RandomStream): () => number {
  if (distribution.kind === "constant") return () => distribution.value;
  const { mean } = distribution;
  if (distribution.kind === "exponential") return () => Math.round(mean * random.exponential());
  const { cv } = distribution;
  if (distribution.kind === "normal") return () => Math.max(0, Math.round(mean * (1 + cv * random.normal())));
  const { mu, sigma } = logMoments(mean, cv);
  return () => Math.round(Math.exp(mu + sigma * random.normal()));
}

/** Fills `into` with the numbers that `sampler` would draw. */
export function drawAll(distribution: Distribution, random: RandomStream, into: Float64Array): void {
  if (distribution.kind === "constant") {
    into.fill(distribution.value);
  } else if (distribution.kind === "lognormal") {
    const { mu, sigma } = logMoments(distribution.mean, distribution.cv);
    random.fillNormal(into);
    for (let at = 0; at < into.length; at++) into[at] = Math.exp(mu + sigma * into[at]);
    for (let at = 0; at < into.length; at++) into[at] = rounded(into[at]);
  } else {
    const draw = sampler(distribution, random);
    for (let at = 0; at < into.length; at++) into[at] = draw();
  }
}

/** Math.round of a number that is not negative, without its branch, which the host would guess wrong half the time. */
function rounded(value: number): number {
  const below = Math.floor(value);
  return below + Number(value - below >= 0.5);
}

/** The mean and the standard deviation of a log-normal number's logarithm. */
function logMoments(mean: number, cv: number): { mu: number; sigma: number } {
  const sigma = Math.sqrt(Math.log1p(cv * cv));
  return { mu: Math.log(mean) - (sigma * sigma) / 2, sigma };
}
