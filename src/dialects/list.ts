/** Each is a folder here, with `rules.ts`, `configuration.ts` for the parent and `face.ts` for workers. */
export const DIALECTS = ["inquest", "vitest", "jest", "mocha", "node"] as const;

export type Dialect = (typeof DIALECTS)[number];
