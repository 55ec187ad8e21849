import { explain } from "../explain.ts";
import { report } from "../report.ts";

export const commands = [explain, report];
