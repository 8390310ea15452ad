// The packages that a project has installed.
import fs from "node:fs";
import path from "node:path";
import { foldersUpFrom, isFile, readText } from "../../system/files.ts";

export interface Installed {
  /** Its real folder, from which its own dependencies are found under any package manager. */
  folder: string;
  version: string;
  major: number;
}

export function findInstalled(name: string, from: string): Installed | undefined {
  for (const folder of foldersUpFrom(from)) {
    const manifest = path.join(folder, "node_modules", name, "package.json");
    if (!isFile(manifest)) continue;
    try {
      const version = String(JSON.parse(readText(manifest)).version);
      return { folder: fs.realpathSync(path.dirname(manifest)), version, major: Number.parseInt(version) };
    } catch {
      return undefined;
    }
  }
  return undefined;
}
