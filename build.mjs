// Bundles the report's browser code. Every report embeds the bundle, so it carries its libraries' licences.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL(".", import.meta.url));

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: { page: "sim/report/page/main.ts", style: "sim/report/page/style.css" },
  outdir: "dist/report",
  bundle: true,
  minify: true,
  target: "es2023",
  metafile: true,
  logLevel: "warning",
});

const libraries = Object.entries(metafile.outputs["dist/report/page.js"].inputs)
  .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
  .flatMap(([path]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);

const notices = [...new Set(libraries)].sort().map((library) => {
  const folder = join(root, library);
  const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  if (licence === undefined) throw new Error(`${name} has no licence file.`);
  return `${name} ${version}\n\n${readFileSync(join(folder, licence), "utf8").trim()}`;
});

const bundle = join(root, "dist/report/page.js");
const script = `/*! Libraries in this script\n\n${notices.join("\n\n\n").replaceAll("*/", "* /")}\n*/\n${readFileSync(bundle, "utf8")}`;
if (/<\/script|<!--/i.test(script))
  throw new Error("The bundle holds text that would end or upset its <script> element.");
writeFileSync(bundle, script);
