import { accessSync, closeSync, constants, openSync, readFileSync, readSync, statSync } from "node:fs";
import { InputError } from "../parameters/errors.ts";
import type { InputFile } from "../parameters/input-file.ts";
import { LIMITS } from "../parameters/limits.ts";
import { decode, normalize, splitLines } from "./decode.ts";
import { readTable } from "./table.ts";

type Fail = InputFile["fail"];

const CHUNK_BYTES = 1 << 16;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file.",
  ENOTDIR: "there is no such file: a part of its path is not a folder.",
  EACCES: "you have no permission to read it.",
  EPERM: "you have no permission to read it.",
  EBUSY: "another program has locked it.",
  ELOOP: "its symbolic links form a loop.",
  ENAMETOOLONG: "the name is too long for a file.",
  ERR_INVALID_ARG_VALUE: "a file cannot have this name.",
};

function failureIn(name: string): Fail {
  return (reason, line) => {
    throw new InputError(`${name}${line === undefined ? "" : `:${line}`}: ${reason}`);
  };
}

function attempt<T>(action: () => T, fail: Fail): T {
  try {
    return action();
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    return fail(REASONS[code] ?? `cannot be read (${message}).`);
  }
}

function* readChunks(path: string, fail: Fail): Generator<Buffer> {
  const descriptor = attempt(() => openSync(path, "r"), fail);
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = attempt(() => readSync(descriptor, chunk), fail);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

interface Source {
  whole(): Iterable<string>;
  pieces(): Iterable<string>;
  /** Refuses a file that is too large to hold. */
  checkSize(): void;
}

function inputFile(name: string, source: Source): InputFile {
  const results = new Map<unknown, unknown>();
  const file: InputFile = {
    name,
    fail: failureIn(name),
    text() {
      source.checkSize();
      return [...normalize(source.whole())].join("");
    },
    lines: () => ({ [Symbol.iterator]: () => splitLines(normalize(source.pieces()), file.fail) }),
    table(required) {
      source.checkSize();
      return readTable(file, required);
    },
    parsed<T>(parse: (file: InputFile) => T): T {
      if (!results.has(parse)) results.set(parse, parse(file));
      return results.get(parse) as T;
    },
  };
  return file;
}

/** Throws an InputError unless `path` can be read. `maxBytes` limits `text()` and `table()`, but not `lines()`. */
export function openFile(path: string, name = path, maxBytes: number = LIMITS.dataFileBytes): InputFile {
  const fail = failureIn(name);
  const status = attempt(() => statSync(path), fail);
  if (status.isDirectory()) fail("is a folder, not a file.");
  attempt(() => accessSync(path, constants.R_OK), fail);
  const checkSize = (bytes = status.size): void => {
    if (bytes > maxBytes) fail(`is larger than the limit of ${maxBytes / 1e6} MB for a file of its kind.`);
  };
  if (status.isFile()) {
    const whole = () => decode([attempt(() => readFileSync(path), fail)], fail);
    return inputFile(name, { whole, pieces: () => decode(readChunks(path, fail), fail), checkSize });
  }

  // A pipe can be read only once, so it is kept.
  let kept: Buffer | undefined;
  const whole = (): Iterable<string> => {
    if (kept === undefined) {
      const chunks: Buffer[] = [];
      let bytes = 0;
      for (const chunk of readChunks(path, fail)) {
        bytes += chunk.length;
        checkSize(bytes);
        chunks.push(Buffer.from(chunk));
      }
      kept = Buffer.concat(chunks);
    }
    return decode([kept], fail);
  };
  return inputFile(name, { whole, pieces: whole, checkSize });
}

/** A file whose text is already in memory. */
export function textFile(name: string, text: string): InputFile {
  return inputFile(name, { whole: () => [text], pieces: () => [text], checkSize() {} });
}
