import { merge } from "../merge.ts";
import { sweep } from "../sweep.ts";

export const commands = [sweep, merge];
