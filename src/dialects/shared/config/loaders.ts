/** Inquest's own compiler and resolver can do the work of these. */
export const isBuiltInLoader = (name: string): boolean =>
  /^(?:ts-node|tsx|esm|@babel\/register|babel-(?:core\/)?register|@swc(?:-node)?\/register|esbuild-register|sucrase|source-map-support|tsconfig-paths)(?:\/|$)/.test(
    name,
  );
