// Links, short names and the case of letters give a file many paths. Each is spelled one way, once, where it enters.
import fs from "node:fs";
import path from "node:path";

/** Absolute, and as the system spells it, as far as it exists. Only the native call corrects the case. */
export function realPath(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return inRealFolder(file);
  }
}

/** For a file that belongs where it is named, even if it is a link: a configuration, or a report. */
export function inRealFolder(file: string): string {
  const whole = path.resolve(file);
  const folder = path.dirname(whole);
  return folder === whole ? whole : path.join(realPath(folder), path.basename(whole));
}
