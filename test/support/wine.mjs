// What the tests do differently under Wine, and why some cannot run there.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

export const IS_WINE = process.platform === "win32" && process.env.WINECONFIGDIR !== undefined;

/** The options of a test that only a fault of Wine keeps from passing. */
export const unlessWine = (reason) => ({ skip: IS_WINE && `Wine: ${reason}` });

export const NEEDS_LINKS = unlessWine("it makes neither symbolic links nor junctions");
export const NEEDS_KEEP_ALIVE = unlessWine("it refuses to connect a socket with keep-alive, as fetch does");
/** `WINEPATH` can name the folder of a git for Windows. */
export const NEEDS_GIT = IS_WINE && spawnSync("git", ["--version"]).error ? unlessWine("it has no git") : {};

function linkFiles(from, to) {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true }))
    (entry.isDirectory() ? linkFiles : fs.linkSync)(path.join(from, entry.name), path.join(to, entry.name));
}

/** Its own, and those of the packages that are nested in it. */
function dependenciesOf(folder) {
  const manifest = JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8"));
  const required = Object.keys(manifest.peerDependencies ?? {}).filter(
    (name) => !manifest.peerDependenciesMeta?.[name]?.optional,
  );
  const names = [...Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }), ...required];
  return names.map((name) => {
    for (let above = folder; above !== path.dirname(above); above = path.dirname(above))
      if (fs.existsSync(path.join(above, "node_modules", name))) return path.join(above, "node_modules", name);
  });
}

/** In place of a junction: the package and all that it depends on, file by file as hard links. */
export function installFromCheckout(checkout, name, root) {
  const folders = new Set([name === "inquest" ? checkout : path.join(checkout, "node_modules", name)]);
  for (const folder of folders) {
    for (const dependency of dependenciesOf(folder)) if (dependency) folders.add(dependency);
    const target = path.join(root, folder === checkout ? "node_modules/inquest" : path.relative(checkout, folder));
    if (fs.existsSync(target)) continue;
    if (folder !== checkout) linkFiles(folder, target);
    else
      for (const part of ["package.json", "bin", "dist"])
        fs.cpSync(path.join(checkout, part), path.join(target, part), { recursive: true });
  }
}
