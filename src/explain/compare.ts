import { isObject } from "../system/values.ts";
import { DiffLines } from "./diff-lines.ts";
import { diffMultiline, trimStrings } from "./diff-text.ts";
import { diffValues } from "./diff-values.ts";
import { type EqualityRules, isEqual } from "./equality.ts";
import type { ComparisonSection } from "./failure.ts";
import { LOOSELY, asymmetricMatch, resolvePatterns, withFieldsOf } from "./patterns.ts";
import { print } from "./print.ts";
import { reveal, shorten } from "./text.ts";

const MAX_PATHS = 5;
const COMPACT_ROOM = 300;
/** A diff that is shorter than this and folds nothing shows its own paths. */
const SMALL_DIFF = 12;

/** Two operands beside their operator, with no diff. */
export function showOperands(left: unknown, operator: string, right: unknown): ComparisonSection {
  const areStrings = typeof left === "string" && typeof right === "string" && left !== right;
  const [leftText, rightText] = areStrings
    ? trimStrings(left, right)
    : [print(left, COMPACT_ROOM), print(right, COMPACT_ROOM)];
  const notes =
    Number.isNaN(left) || Number.isNaN(right)
      ? ["NaN is not equal to, less than or greater than anything; use Number.isNaN()"]
      : [];
  return { type: "comparison", left: leftText, right: rightText, operator, notes };
}

/** Two values of which only another runner's printing is left. */
export function showPrinted(actual: string, expected: string): ComparisonSection {
  const [out, onOneLine] = [
    new DiffLines(),
    (text: string) => reveal(shorten(text.replace(/,?\n\s*(?=[\]}])|\n\s*/g, " "), COMPACT_ROOM)),
  ];
  diffMultiline(out, actual, expected, "");
  const [left, right] = [onOneLine(actual), onOneLine(expected)];
  return {
    type: "comparison",
    left,
    right,
    operator: "equals",
    names: ["actual", "expected"],
    diff: out.lines,
    notes: [],
  };
}

/** For `expect`: the right side may hold asymmetric matchers, and what `toEqual` ignores shows only if it is all there is. */
export function showAgainstPattern(
  actual: unknown,
  operator: string,
  expected: unknown,
  { isSubset = false, mayBeLoose = true } = {},
): ComparisonSection {
  const shown = withFieldsOf(actual, expected, isSubset);
  const resolved = resolvePatterns(shown, expected, isSubset);
  return showDifference(shown, operator, resolved, rulesFor(shown, resolved, mayBeLoose));
}

function rulesFor(actual: unknown, expected: unknown, mayBeLoose: boolean): EqualityRules {
  try {
    return { override: asymmetricMatch, loose: mayBeLoose && !isEqual(actual, expected, LOOSELY) };
  } catch {
    return {};
  }
}

/** Two values that should have been equal, with a diff and notes on what is easy to miss. */
export function showDifference(
  left: unknown,
  operator: string,
  right: unknown,
  rules: EqualityRules = {},
): ComparisonSection {
  const section = showOperands(left, operator, right);
  try {
    if (isEqual(left, right, rules)) {
      const isIdentity = isObject(left) && left !== right;
      return isIdentity
        ? { ...section, notes: ["the two sides are equal, but not the same object; compare them structurally"] }
        : section;
    }
  } catch {
    // A getter or a proxy threw. The diff reads them safely.
  }
  try {
    const { lines, paths, notes } = diffValues(left, right, rules);
    const isBig = lines.length > SMALL_DIFF || lines.some(({ side }) => side === "fold");
    const shownPaths = paths.length > MAX_PATHS ? [...paths.slice(0, MAX_PATHS), "…"] : paths;
    return { ...section, diff: lines, paths: isBig ? shownPaths : [], notes };
  } catch {
    return section;
  }
}
