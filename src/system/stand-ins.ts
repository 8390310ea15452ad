// Other versions of the project's files, which a worker reads from memory while a failure is being diagnosed.
import path from "node:path";

const ENDINGS = ["", ".js", ".ts", ".tsx", ".jsx", ".mjs", ".mts", ".cjs", ".cts", ".json"];

/** Null stands for a file that is not there. */
export const standIns = new Map<string, string | null>();

/** Those that have been read. */
export const servedStandIns = new Set<string>();

/** No two are alike, so that a module is read again for each experiment, and is known to have been served. */
let made = 0;
let stamps = new Map<string, string>();

export const stampOfStandIn = (file: string): string => stamps.get(file)!;

export function setStandIns(texts: [file: string, text: string | null][]): void {
  standIns.clear();
  servedStandIns.clear();
  stamps = new Map(texts.map(([file]) => [file, `stand-in ${process.pid} ${++made}`]));
  for (const [file, text] of texts) standIns.set(file, text);
}

/** Throws as reading a missing file does. */
export function readStandIn(file: string): string | undefined {
  const text = standIns.get(file);
  if (text !== undefined) servedStandIns.add(file);
  if (text !== null) return text;
  throw Object.assign(new Error(`ENOENT: no such file or directory, open '${file}'`), { code: "ENOENT", path: file });
}

/** Where a request leads among the stand-ins, given where it leads on the disk. */
export function resolveAmongStandIns(
  found: string | undefined,
  specifier: string,
  importer: string,
): string | undefined {
  if ((found !== undefined && standIns.get(found) !== null) || !specifier.startsWith(".")) return found;
  const named = path.resolve(path.dirname(importer), specifier);
  const stems = [named, named.replace(/\.[cm]?jsx?$/, ""), path.join(named, "index")];
  const candidates = stems.flatMap((stem) => ENDINGS.map((ending) => stem + ending));
  return candidates.find((file) => typeof standIns.get(file) === "string") ?? found;
}
