// The packages that a project has installed.
import Module from "node:module";
import path from "node:path";
import type { Foreign } from "./definition.ts";
import { foldersUpFrom, isFile, readText } from "../system/files.ts";
import { realPath } from "../system/real-path.ts";

export interface Installed {
  /** Its real folder, from which its own dependencies are found under any package manager. */
  folder: string;
  version: string;
  major: number;
}

/** pnpm starts a package's command with the packages that it has hoisted in reach of `require`, and projects count on that. */
export function pnpmVariables({ folder }: Installed): Record<string, string> {
  const store = /^.*[\\/]node_modules[\\/]\.pnpm(?=[\\/])/.exec(folder)?.[0];
  const folders = [store && path.join(store, "node_modules"), ...(process.env.NODE_PATH?.split(path.delimiter) ?? [])];
  return store ? { NODE_PATH: [...new Set(folders)].join(path.delimiter) } : {};
}

function* placesOf(name: string, from: string): Generator<string> {
  try {
    const place = (Module as Foreign).findPnpApi?.(from)?.resolveToUnqualified(name, from + path.sep);
    if (place) yield place;
  } catch {
    // Plug'n'Play throws for a package that is no dependency.
  }
  for (const folder of foldersUpFrom(from)) yield path.join(folder, "node_modules", name);
}

export function findInstalled(name: string, from: string): Installed | undefined {
  for (const place of placesOf(name, from)) {
    const manifest = path.join(place, "package.json");
    if (!isFile(manifest)) continue;
    try {
      const version = String(JSON.parse(readText(manifest)).version);
      return { folder: realPath(path.dirname(manifest)), version, major: Number.parseInt(version) };
    } catch {
      return undefined;
    }
  }
  return undefined;
}

/** As a package manager sets the path for a script. */
export function withLocalPrograms(env: NodeJS.ProcessEnv, cwd: string): NodeJS.ProcessEnv {
  const name = Object.keys(env).find((each) => each.toUpperCase() === "PATH") ?? "PATH";
  const folders = [...foldersUpFrom(cwd)].map((folder) => path.join(folder, "node_modules", ".bin"));
  return { ...env, [name]: [...folders, env[name] ?? path.dirname(process.execPath)].join(path.delimiter) };
}
