// Tells from its text whether a module reaches into Mocha itself, where only the real Mocha can serve it.
import { createRequire } from "node:module";
import path from "node:path";
import { readTextIfPresent } from "../../../system/files.ts";

const USES_MOCHA = /(?:require\(|from|import\()\s*["']mocha(?:\/[^"']*)?["']/;
const REACHES_IN =
  /\b(?:Runnable|Runner|Suite|Test|Hook|Context|[Mm]ocha)\.prototype\b|\bnew (?:\w+\.)?(?:Runnable|Runner|Hook)\(|\.interfaces\b|["']mocha\/lib\//;
/** Packages that are known to do so say it in their names. */
const PLUGIN_REQUEST = /(?:require\(|from|import)\s*["']((?:@[\w.-]+\/)?(?:mocha-[\w.-]+|[\w.-]+-mocha))["']/g;

const reachesIn = (source: string): boolean => USES_MOCHA.test(source) && REACHES_IN.test(source);

export function patchesMocha(file: string): boolean {
  const source = path.isAbsolute(file) ? (readTextIfPresent(file) ?? "") : "";
  if (!source.includes("mocha")) return false;
  return (
    reachesIn(source) ||
    [...source.matchAll(PLUGIN_REQUEST)].some(([, name]) => {
      try {
        return reachesIn(readTextIfPresent(createRequire(file).resolve(name!)) ?? "");
      } catch {
        // Loading the file reports it.
        return false;
      }
    })
  );
}
