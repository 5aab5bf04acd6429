/** Bundles the extension, with the licences of the project and of everything in the bundle. */

import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";

const { metafile } = buildSync({
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.js",
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  metafile: true,
});

const bundledPackages = new Set(
  Object.keys(metafile.inputs).flatMap(
    (input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [],
  ),
);
const notices = [...bundledPackages].sort().map((folder) => {
  const licence = readdirSync(folder).find((name) => /^licen[sc]e/i.test(name));
  if (licence === undefined) throw new Error(`${folder} has no licence file`);
  return `${folder}\n\n${readFileSync(join(folder, licence), "utf8")}`;
});
writeFileSync("dist/third-party-notices.txt", notices.join("\n\n"));
copyFileSync("../../LICENSE", "LICENSE");
