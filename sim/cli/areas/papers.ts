import { predictCommand } from "../predict.ts";
import { validateCommand } from "../validate.ts";

export const commands = [
  // biome-ignore lint/style/noRestrictedImports: only the entry file may name the models
  predictCommand(async () => (await import("../../../models/analytic/predict/index.ts")).predict),
  // biome-ignore lint/style/noRestrictedImports: only the entry file may name the models
  validateCommand(async () => (await import("../../../models/validation/index.ts")).VALIDATION),
];
