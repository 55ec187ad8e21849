// The address holds the setup after its #, which a browser sends to no server.
import { bytesOf } from "../../../engine/kernel/arrays.ts";
import { byteText } from "../../../io/input/bytes.ts";
import { baseName } from "../file-names.ts";
import type { Setup } from "../messages.ts";
import { digestOf, type Files } from "./files.ts";

/** Of all the user's files together. Longer links do not survive mail and chat programs. */
const MAX_LINKED_BYTES = 16_000;

const FILE_PREFIX = "file:";
const DIGEST_PREFIX = "sha256:";

const sumOf = (text: string): string => digestOf(new TextEncoder().encode(text)).slice(0, 8);

/** Safe as a file's name, and as a word of a command. */
export function plainName(name: string): string {
  return (
    name
      .replace(/[^\p{L}\p{N}_.-]+/gu, "-")
      .replace(/^[.-]+/, "")
      .slice(0, 60) || "scenario"
  );
}

/** `lacks` names the user's files of which it holds only the digest. */
export function linkTo(setup: Setup, files: Files): { hash: string; lacks: string[] } {
  const { name, text, rival } = setup;
  const own = [...files.namedIn(setup)].filter(([, { isOwn }]) => isOwn);
  // What shows that a link was cut short comes before what may be cut.
  const fields = new URLSearchParams({ name, ...(rival && { against: rival }), sum: sumOf(text) });
  for (const [path, { digest }] of own) fields.set(DIGEST_PREFIX + baseName(path), digest);
  fields.set("yaml", text);
  const lacks = [];
  let room = MAX_LINKED_BYTES;
  for (const [path, { bytes }] of own) {
    if (bytes && bytes.length <= room) {
      room -= bytes.length;
      fields.set(FILE_PREFIX + baseName(path), btoa(byteText(bytes)));
    } else lacks.push(baseName(path));
  }
  // Programs that find links in text take a last full stop or star for punctuation.
  return { hash: `#${String(fields).replace(/\*|\.$/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)}`, lacks };
}

/** Undefined for an address that holds no scenario. A file that was damaged on the way counts as lacking. */
export function readLink(hash: string, files: Files): { setup: Setup; isCut: boolean } | undefined {
  const fields = new URLSearchParams(hash.slice(1));
  if (!fields.has("yaml") && !fields.has("sum")) return undefined;
  const under = (prefix: string) =>
    [...fields].flatMap(([key, value]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : []));
  const held = under(FILE_PREFIX).map(([name, base64]) => {
    const isWhole = base64.length % 4 === 0 && /^[\da-z+/]*={0,2}$/i.test(base64);
    return [name, isWhole ? files.add(bytesOf(atob(base64))) : ""];
  });
  const [name, text, rival] = ["name", "yaml", "against"].map((key) => fields.get(key) ?? "");
  // Links of version 0.2.0 have neither digests nor a sum.
  const own = Object.fromEntries([...held, ...under(DIGEST_PREFIX)]);
  return {
    setup: { name: plainName(name), text, rival, own },
    isCut: fields.has("sum") && fields.get("sum") !== sumOf(text),
  };
}
