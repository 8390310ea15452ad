import { wildcardPattern } from "../system/words.ts";

/** Takes names with `*`, and with `!` before those to leave out. A project may go by several names. */
export function projectFilter(patterns: string[]): (...names: (string | undefined)[]) => boolean {
  const matchers = (isNegated: boolean): RegExp[] =>
    patterns
      .filter((each) => each.startsWith("!") === isNegated)
      .map((each) => wildcardPattern(each.replace(/^!/, ""), "i"));
  const [wanted, unwanted] = [matchers(false), matchers(true)];
  return (...names) => {
    const matches = (pattern: RegExp): boolean => names.some((name) => name !== undefined && pattern.test(name));
    return (wanted.length === 0 || wanted.some(matches)) && !unwanted.some(matches);
  };
}
