// Emits declarations, and keeps those that the public entries reach.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";

const require = createRequire(import.meta.url);

/** What a project's `lib` and `types` may lack. The interfaces merge with the real ones where it has them. */
const PLATFORM = `/// <reference lib="esnext.disposable" />
declare global {
  interface AbortSignal {}
  interface URL {}
}
export {};
`;

/** `installed` names the packages that a user is sure to have. */
export function writeTypes(entries, installed) {
  const compiler = path.join(path.dirname(require.resolve("typescript/package.json")), "bin/tsc");
  execFileSync(process.execPath, [compiler, "--stripInternal"], { stdio: "inherit" });
  const reached = new Set(entries.map((name) => path.resolve(`dist/types/entries/${name}.d.ts`)));
  for (const file of reached) {
    const text = fs
      .readFileSync(file, "utf8")
      .replace(
        /"(\.[^"]*)\.ts"/g,
        (_, stem) => (reached.add(path.resolve(path.dirname(file), `${stem}.d.ts`)), `"${stem}.js"`),
      );
    for (const [, name] of text.matchAll(/(?:^(?:import|export) .*from |\bimport\()"((?:@[^/"]+\/)?[^./"][^/"]*)/gm))
      if (!isBuiltin(name) && !installed.includes(name))
        throw new Error(`The public types reach ${path.relative("", file)}, which needs ${name}. Users lack that.`);
    fs.writeFileSync(file, text);
  }
  const all = fs.readdirSync("dist/types", { recursive: true }).map((name) => path.resolve("dist/types", name));
  for (const file of all) if (file.endsWith(".d.ts") && !reached.has(file)) fs.rmSync(file);
  fs.writeFileSync("dist/types/platform.d.ts", PLATFORM);
}
