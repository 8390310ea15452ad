/** The endings of JavaScript and TypeScript files, as a glob. */
export const SCRIPT = "?(c|m)[jt]s?(x)";

export const named = (stem: string, extensions: string): string[] =>
  extensions.split(" ").map((extension) => `${stem}.${extension}`);
