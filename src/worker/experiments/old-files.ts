// `fs` as a test sees it while it runs on old versions of the project's files.
import path from "node:path";
import type { Observations, WorkTree } from "../../runner/experiment.ts";
import { isDependency, isInside, statOf } from "../../system/files.ts";
import { readStandIn, standIns } from "../../system/stand-ins.ts";
import { peek } from "../../system/values.ts";
import { wrapMethod, wrapMethodIfPresent } from "../../system/internals.ts";

let workTree: WorkTree | undefined;
let seen: Pick<Observations, "unserved" | "refusedWrite"> = {};

export function guardWorkTree(given: WorkTree | undefined): void {
  [workTree, seen] = [given, {}];
}

export const oldFileObservations = (): typeof seen => seen;

function isUsersWork(file: string, { top, since }: WorkTree): boolean {
  if (standIns.has(file)) return true;
  const stat = isInside(top, file) && !isDependency(file) ? statOf(file) : undefined;
  return stat !== undefined && stat.ctimeMs < since;
}

/** Old code, or old data written back, could undo work that git has never seen. */
export function refuseOverwriting(file: string | undefined): void {
  if (!workTree || file === undefined || !isUsersWork(file, workTree)) return;
  seen.refusedWrite ??= file;
  throw Object.assign(new Error(`EROFS: read-only while old versions run, '${file}'`), { code: "EROFS", path: file });
}

/** For a way of reading that gets the disk's version, which then proves nothing about the old one. */
export function noteUnserved(file: string | undefined): void {
  if (!workTree || file === undefined || seen.unserved) return;
  const isOnlyOnOneSide = (each: string): boolean => standIns.get(each) === null || !statOf(each);
  if (standIns.has(file)) seen.unserved = file;
  else if ([...standIns.keys()].some((each) => path.dirname(each) === file && isOnlyOnOneSide(each)))
    seen.unserved = file;
}

/** The data that tests read comes in the same versions as their modules. */
export function serveStandIns(api: object, pathOf: (target: unknown) => string | undefined): void {
  const isStoodIn = (target: unknown): boolean => standIns.size > 0 && standIns.has(pathOf(target) ?? "");
  const read = (target: unknown, options: unknown): string | Buffer => {
    const bytes = Buffer.from(readStandIn(pathOf(target)!)!);
    const encoding = typeof options === "string" ? options : peek(options, "encoding");
    return encoding ? bytes.toString(encoding as BufferEncoding) : bytes;
  };
  wrapMethodIfPresent(
    api,
    "readFileSync",
    (original) =>
      (...args: unknown[]) =>
        isStoodIn(args[0]) ? read(args[0], args[1]) : original(...args),
  );
  wrapMethod(api, "readFile", (original) => (...args: unknown[]) => {
    const [target, options, callback = options] = args;
    if (!isStoodIn(target)) return original(...args);
    const reading = Promise.resolve().then(() => read(target, options));
    if (typeof callback !== "function") return reading;
    return void reading.then(
      (data) => process.nextTick(callback, null, data),
      (error) => process.nextTick(callback, error),
    );
  });
}
