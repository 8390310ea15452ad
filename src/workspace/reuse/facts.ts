// What every result depends on and no path names: the settings, and what searches of the project find.
import path from "node:path";
import { DiskView, hashOf } from "../../inputs/fingerprint.ts";
import type { Input } from "../../inputs/record.ts";
import { findFiles } from "../../project/globs.ts";
import { cacheFolder } from "../../system/cache.ts";
import { isInside, relativeTo, toPosix } from "../../system/files.ts";
import { declaredGlobsOf, declaredInputsOf } from "../changed.ts";
import type { LoadedConfig } from "../loaded-config.ts";
import { factsOf } from "../records.ts";
import type { Checkout } from "./checkout.ts";

export const DECLARED = "a declared input";
export const FOLDER = "the folder of the checkout, which one of its files names,";
const SEARCHED = "the set of configuration files and mocks";
const TRIGGERS = "a file that the configuration says affects every test";
const SURROUNDINGS = "what is installed above the checkout";

/** Those that are about every file. */
export const SHARED_FACTS = [SEARCHED, TRIGGERS, SURROUNDINGS];

/** `shared` has the patterns that the configuration has searched by. */
export function factsForReuse(config: LoadedConfig, shared: Input[], checkout: Checkout): Map<string, string> {
  const { root } = config.options;
  const [disk, cache] = [new DiskView(), cacheFolder()];
  const isWanted = (file: string): boolean => !cache || !isInside(cache, file);
  const all = findFiles(["**"], root, { takesAnyFile: true }).filter(isWanted);
  const matching = (kind: Input["kind"]): string[] => {
    const patterns = shared.filter((input) => input.kind === kind).map(({ name }) => new RegExp(name));
    return all.filter((file) => patterns.some((pattern) => pattern.test(toPosix(file))));
  };
  const spelled = (files: string[], withContents: boolean): string =>
    [...new Set(files)]
      .map((file) => relativeTo(root, file) + (withContents ? disk.inputAt("content", file).fingerprint : ""))
      .toSorted()
      .join("\0");
  const facts = factsOf(config)
    .set(SEARCHED, spelled(matching("search"), false))
    .set(TRIGGERS, spelled(matching("trigger"), true))
    .set(FOLDER, hashOf(checkout.folder))
    .set(SURROUNDINGS, checkout.surroundings.join(path.delimiter));
  const declared = declaredGlobsOf(config.options);
  if (!declared) return facts;
  // A glob may lead out of the project, or into a package.
  const globs = declared.globs.flatMap((glob) => [glob, `${glob}/**`]);
  const named = findFiles(globs, declared.base, {
    takesAnyFile: true,
    entersPackages: globs.some((glob) => glob.includes("node_modules")),
  });
  return facts.set(
    DECLARED,
    spelled([...all.filter(declaredInputsOf(config.options)!), ...named.filter(isWanted)], true),
  );
}
