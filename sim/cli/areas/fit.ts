import { fit } from "../fit.ts";

export const commands = [fit];
