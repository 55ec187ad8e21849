/** A page's sweeps are small, so the text itself will do. It does depend on the order of the keys. */
export const digestOf = (value: unknown): string => JSON.stringify(value);
