// The variables of the copy's processes. None of them leads to the repository or to the home folder.
import path from "node:path";
import { realPathOf } from "../../inputs/fingerprint.ts";
import { foldersUpFrom, isInside } from "../../system/files.ts";
import { isAtOrInside } from "./inventory.ts";
import { type PathPair, type PathRewriter, mirrored } from "./mirror.ts";
import { withoutRepository } from "./repository.ts";

const PERSONAL_FOLDER = /^(?:HOME|USERPROFILE|(?:LOCAL)?APPDATA|XDG_(?:CONFIG|DATA|STATE|CACHE)_HOME)$/i;
const ABSOLUTE_PATH = process.platform === "win32" ? /\b[a-z]:[\\/][^;"]*/gi : /\/[^:"']*/g;

/** Those in which programs keep the user's data. */
export const personalFolders = (variables: NodeJS.ProcessEnv): string[] =>
  Object.entries(variables).flatMap(([name, folder = ""]) =>
    PERSONAL_FOLDER.test(name) && path.isAbsolute(folder) ? (realPathOf(folder) ?? folder) : [],
  );

/** Other names for what is copied, which these texts reach by way of a link. macOS's /tmp is one. */
export function aliasesIn(texts: string[], roots: string[], base: string): PathPair[] {
  const isCopied = (file: string): boolean => roots.some((root) => isAtOrInside(root, file));
  const named = texts.flatMap((text) => [text, ...text.split(" ")]).flatMap((text) => text.match(ABSOLUTE_PATH) ?? []);
  return [...new Set(named.flatMap((file) => [...foldersUpFrom(path.resolve(file))]))].flatMap((alias): PathPair[] => {
    const real = isCopied(alias) ? undefined : realPathOf(alias);
    return real !== undefined && isCopied(real) ? [[alias, mirrored(base, real)]] : [];
  });
}

/** A variable that names a folder above the repository, such as a CI job's, is as good as a path into it. */
export function redirected(
  variables: NodeJS.ProcessEnv,
  { base, top, toCopy }: { base: string; top: string; toCopy: PathRewriter },
): Record<string, string> {
  const moved = Object.entries(withoutRepository(variables)).map(([name, value = ""]) => {
    const folder = path.isAbsolute(value) ? (realPathOf(value) ?? value) : undefined;
    const isAbove = folder !== undefined && path.dirname(folder) !== folder && isInside(folder, top);
    return [name, folder && (isAbove || PERSONAL_FOLDER.test(name)) ? mirrored(base, folder) : toCopy.text(value)];
  });
  return Object.fromEntries(moved);
}
