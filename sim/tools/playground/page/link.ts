// The address holds the setup after its #, which a browser sends to no server.
import { bytesOf } from "../../../engine/kernel/arrays.ts";
import { byteText } from "../../../io/input/bytes.ts";
import type { Setup } from "../messages.ts";

/** Of all the user's files together. Longer links do not survive mail and chat programs. */
export const MAX_LINKED_BYTES = 16_000;

const FILE_PREFIX = "file:";

/** Safe as a file's name, and as a word of a command. */
export function plainName(name: string): string {
  return (
    name
      .replace(/[^\p{L}\p{N}_.-]+/gu, "-")
      .replace(/^[.-]+/, "")
      .slice(0, 60) || "scenario"
  );
}

export async function linkTo({ name, text, rival }: Setup, files: ReadonlyMap<string, Blob>): Promise<string> {
  const fields = new URLSearchParams({ name, ...(rival && { against: rival }), yaml: text });
  for (const [fileName, content] of files)
    fields.set(FILE_PREFIX + fileName, btoa(byteText(new Uint8Array(await content.arrayBuffer()))));
  // Programs that find links in text take a last full stop or star for punctuation.
  return `#${String(fields).replace(/\*|\.$/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)}`;
}

/** Undefined for an address that holds no scenario. A file that was damaged on the way is left out. */
export function readLink(hash: string): { setup: Setup; files: Map<string, Blob> } | undefined {
  const fields = new URLSearchParams(hash.slice(1));
  const text = fields.get("yaml");
  if (text === null) return undefined;
  const files = new Map<string, Blob>();
  for (const [key, value] of fields) {
    if (key.startsWith(FILE_PREFIX) && value.length % 4 === 0 && /^[\da-z+/]*={0,2}$/i.test(value))
      files.set(key.slice(FILE_PREFIX.length), new Blob([bytesOf(atob(value))]));
  }
  return { setup: { name: plainName(fields.get("name") ?? ""), text, rival: fields.get("against") ?? "" }, files };
}
