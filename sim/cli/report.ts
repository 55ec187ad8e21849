import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../engine/parameters/errors.ts";
import { type Command, print, scenarioFrom } from "./command.ts";
import { argument, switchFlag } from "./flags.ts";

export const report: Command = (cli, catalog) =>
  cli.command(
    "report <dir>",
    "Write report.html for a run, a sweep or a search",
    (command) =>
      command
        .positional("dir", argument("The folder that run, sweep or optimize wrote with --out"))
        .options({ assumptions: switchFlag("Simulate a run again with other assumed values, as explain does") }),
    async ({ dir, assumptions }) => {
      const { writeReport } = await import("../tools/report/report.ts");
      const { explain } = await import("../tools/explain/explain.ts");
      const file = join(dir, (await import("../io/output/run-folder.ts")).RUN_FILES.scenario);
      if (assumptions && !existsSync(file)) throw new InputError(`--assumptions: ${dir} is not the folder of a run.`);
      const explanation = assumptions ? await explain(await scenarioFrom({ file }, catalog), {}) : undefined;
      print(writeReport(dir, { explanation }));
    },
  );
