/** The line ends from `start` up to `end`. Splitting instead would abort the engine on a file of 200 million lines. */
export function countLineEnds(text: string, start: number, end: number): number {
  let count = 0;
  for (let index = start; index < end; index++) if (text[index] === "\n") count++;
  return count;
}
