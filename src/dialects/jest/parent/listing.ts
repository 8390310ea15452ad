// Lists what Jest finds by name, anywhere under a project's roots.
import type { Foreign } from "../../../project/definition.ts";
import { findFiles } from "../../../project/globs.ts";
import { readTextIfPresent, toPosix } from "../../../system/files.ts";
import type { Listing } from "../host/protocol.ts";
import { patternMatcher } from "../selection.ts";

function nameOfPackage(manifest: string): unknown {
  try {
    return JSON.parse(readTextIfPresent(manifest) ?? "").name;
  } catch {
    return undefined;
  }
}

export function listingOf({ roots, moduleFileExtensions, modulePathIgnorePatterns }: Foreign): Listing {
  const isIgnored = patternMatcher(modulePathIgnorePatterns);
  const globs = [`**/__mocks__/**/*.@(${moduleFileExtensions.join("|")})`, "**/package.json"];
  const listing: Listing = { mocks: {}, packages: {} };
  for (const file of roots.flatMap((root: string) => findFiles(globs, root, { takesAnyFile: true })).toSorted()) {
    if (isIgnored(file)) continue;
    const mock = /\/__mocks__\/(.*)\.[^./]+$/.exec(toPosix(file))?.[1];
    const name = mock ?? nameOfPackage(file);
    if (typeof name === "string") listing[mock ? "mocks" : "packages"][name] = file;
  }
  return listing;
}
