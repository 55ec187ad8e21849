/** `original` with some members replaced. It may be an instance of any class. */
export function amended<T extends object>(original: T, changes: Partial<T>): T {
  return Object.create(original, Object.getOwnPropertyDescriptors(changes));
}
