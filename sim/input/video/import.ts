import { statSync } from "node:fs";
import { InputError } from "../../parameters/errors.ts";
import type { InputFile } from "../../parameters/input-file.ts";
import { openFile } from "../files.ts";
import { estimatedCostNs } from "./block-costs.ts";
import { readClip } from "./ffprobe.ts";
import { type Clip, readSavedLog } from "./macroblock-log.ts";

/** Whether the file starts as text. That of raw video (Y4M) does too, but is no log. */
function isLog(file: InputFile): boolean {
  try {
    const [firstLine = ""] = file.lines();
    return !firstLine.startsWith("YUV4MPEG");
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The macroblock types of an H.264 file or of a saved log, in coding order. */
export async function readVideo(path: string, maxFrames?: number): Promise<Clip> {
  const file = openFile(path);
  if (isLog(file)) return readSavedLog(file, maxFrames);
  if (!statSync(path).isFile()) file.fail("a clip must be a file, not a pipe or a device.");
  return readClip(path, file.fail, maxFrames);
}

/** The clip's cost trace, a frame at a time. The mark is a column, not a title, so that any CSV reader can load it. */
export function* costTraceText({ cols, frames }: Clip): Generator<string> {
  yield "frame,type,row,col,cost_ns,estimated\n";
  for (const [frame, { type, kinds }] of frames.entries()) {
    let text = "";
    for (let block = 0; block < kinds.length; block++) {
      text += `${frame},${type},${Math.floor(block / cols)},${block % cols},${estimatedCostNs(type, kinds[block])},1\n`;
    }
    yield text;
  }
}
