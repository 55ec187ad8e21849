import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { baseName, documentOf, textsIn } from "../file-names.ts";
import type { Bytes, DataFile, Setup } from "../messages.ts";

/** Browsers offer their own SHA-256 only under https. */
export const digestOf = (bytes: Uint8Array): string => bytesToHex(sha256(bytes));

/** The content of every data file that the page has met, by its digest. */
export class Files {
  private readonly contents = new Map<string, Bytes>();
  private readonly bundled: ReadonlyMap<string, string>;

  constructor(bundled: readonly (readonly [path: string, bytes: Bytes])[] = []) {
    this.bundled = new Map(bundled.map(([path, bytes]) => [path, this.add(bytes)]));
  }

  /** Gives its digest. */
  add(bytes: Bytes): string {
    const digest = digestOf(bytes);
    this.contents.set(digest, bytes);
    return digest;
  }

  /** By the paths that the scenario writes. A user's file hides a bundled one, even while the page lacks its content. */
  namedIn({ text, own }: Setup): Map<string, DataFile> {
    const found = new Map<string, DataFile>();
    const { chip, workload, policy } = documentOf(text);
    const paths = new Set(textsIn([chip, workload, policy]));
    for (const path of paths) {
      const isOwn = Object.hasOwn(own, baseName(path));
      const digest = isOwn ? own[baseName(path)] : this.bundled.get(path.replace(/^\.\//, ""));
      if (digest === undefined) continue;
      const bytes = this.contents.get(digest);
      found.set(path, { digest, bytes, isOwn });
      // A chip file may start from another.
      if (bytes && /\.ya?ml$/i.test(path)) paths.add(String(documentOf(new TextDecoder().decode(bytes)).preset));
    }
    return found;
  }
}
