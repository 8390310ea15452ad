/** Each has a folder in `dialects`. */
export const DIALECTS = ["inquest", "vitest", "jest", "mocha", "node"] as const;

export type Dialect = (typeof DIALECTS)[number];
