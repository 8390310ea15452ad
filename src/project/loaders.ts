import type { LoaderOptions } from "../loader/options.ts";
import type { ConfigRequest } from "./definition.ts";

/** Inquest's own compiler and resolver can do the work of these. */
export const isBuiltInLoader = (name: string): boolean =>
  /^(?:ts-node|tsx|esm|@babel\/register|babel-(?:core\/)?register|@swc(?:-node)?\/register|esbuild-register|sucrase|source-map-support|tsconfig-paths)(?:\/|$)/.test(
    name,
  );

/** For a runner that leaves loading to Node: its rules hold, unless a compiler is named that would have bent them. */
export function loadingOnNode({ context, program }: ConfigRequest, words: string[]): Partial<LoaderOptions> {
  const isCompiler = (word: string): boolean =>
    isBuiltInLoader(word.replace(/^--[\w-]+=/, "")) && !word.includes("source-map-support");
  const { NODE_OPTIONS = "" } = { ...process.env, ...context.variables };
  const hasCompiler =
    program === "ts-mocha" ||
    [program ?? "", ...words, ...context.nodeFlags, ...NODE_OPTIONS.split(" ")].some(isCompiler);
  return { likeNode: !hasCompiler, isInherited: hasCompiler };
}
