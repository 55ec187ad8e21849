/** A relative error with its sign: "+1.2%", "0" if there is none, and nothing for null. */
export function formatError(error: number | null): string {
  if (error === null) return "";
  if (Math.abs(error) < 1e-12) return "0";
  if (Math.abs(error) < 0.0005) return "0.0%";
  return `${error > 0 ? "+" : "-"}${(100 * Math.abs(error)).toFixed(1)}%`;
}
