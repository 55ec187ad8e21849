import { explain } from "../explain.ts";

export const commands = [explain];
