// Reads the `actual` and `expected` that node:assert, chai and `expect` put on their errors.
import { types } from "node:util";
import { isObject, peek } from "../system/values.ts";
import { showAgainstPattern, showOperands } from "./compare.ts";
import { type ComparisonSection, type Section, textSection } from "./failure.ts";
import { showText } from "./missing.ts";
import { isDomNode } from "./platform-state.ts";
import { printBlock } from "./print.ts";

const NODE_EQUALITIES: Record<string, string> = {
  strictEqual: "===",
  "==": "==",
  equal: "==",
  deepStrictEqual: "equals",
  deepEqual: "equals",
  partialDeepStrictEqual: "includes",
};
const NODE_INEQUALITIES: Record<string, string> = {
  notStrictEqual: "!==",
  "!=": "!=",
  notEqual: "!=",
  notDeepStrictEqual: "differs from",
  notDeepEqual: "differs from",
};
const NAMES: ComparisonSection["names"] = ["actual", "expected"];

/** chai sets `actual` and `expected` on most failures, but only under these wordings were they meant to be equal. */
const EQUALITY = /equal|match object|Snapshot|same (?:ordered )?members|have (?:\w+ )*property .* of|called with/;
const withoutQuotedValues = (message: string): string =>
  message.replace(/'[^']*'|"[^"]*"|\{.*?\}|\[.*?\]/g, "").replace(/^.*: expected/, "");

const showValue = (value: unknown): Section =>
  typeof value === "string" ? showText(value) : textSection(printBlock(value), "with value");

function explainNodeAssertion(error: object, message: string): Section[] {
  const [actual, expected, operator] = [
    peek(error, "actual"),
    peek(error, "expected"),
    String(peek(error, "operator")),
  ];
  const isGenerated = peek(error, "generatedMessage") !== false;
  const [equality, inequality] = [NODE_EQUALITIES[operator], NODE_INEQUALITIES[operator]];
  const isPlainOk = operator === "==" && expected === true && !actual;
  if (isPlainOk || (!equality && !inequality)) {
    const subject = operator.endsWith("atch") || isPlainOk ? [showValue(actual)] : [];
    return [...(isPlainOk && isGenerated ? [] : [textSection(message, "with message")]), ...subject];
  }
  const comparison = equality
    ? showAgainstPattern(actual, equality, expected, {
        mayBeLoose: operator === "deepEqual",
        isSubset: equality === "includes",
      })
    : showOperands(actual, inequality!, expected);
  // Newer versions of Node append their own diff to a custom message.
  const custom = message.split(/\n+(?:\+ actual - expected|.* !== .*$)/m)[0]!;
  return [{ ...comparison, names: NAMES }, ...(isGenerated ? [] : [textSection(custom, "with message")])];
}

const SPELLED_OUT = /^expected "[^"]*" of "(.*)", got "(.*)"$/;

/** A plain error may hold a comparison too, as those of supertest do: by Mocha's convention, or in its words. */
export function comparisonInError(error: object, message: string): Section | undefined {
  const spelled = SPELLED_OUT.exec(message);
  const [expected, actual] = spelled ? spelled.slice(1) : [peek(error, "expected"), peek(error, "actual")];
  const isComparable = typeof actual === typeof expected && actual !== undefined && !types.isRegExp(expected);
  if (!isComparable || !(spelled || peek(error, "showDiff") === true)) return undefined;
  return { ...showAgainstPattern(actual, "equals", expected), names: NAMES };
}

export function explainLibraryAssertion(error: object, message: string): Section[] {
  if (peek(error, "code") === "ERR_ASSERTION") return explainNodeAssertion(error, message);
  const source = isObject(peek(error, "matcherResult")) ? peek(error, "matcherResult") : error;
  const [actual, expected] = [peek(source, "actual"), peek(source, "expected")];
  // chai prints a node over several lines, and without its text.
  const isNode = isObject(actual) && isDomNode(actual) && peek(error, "showDiff") !== undefined;
  const wording = withoutQuotedValues(isNode ? message.replace(/<[^]*?>(?= to |$)/g, "") : message.split("\n", 1)[0]!);
  const said = textSection(message.trimEnd(), "with message");
  // A snapshot that does not exist yet is nothing to compare with.
  if (expected === undefined && (actual === undefined || /\.to\w*Snapshot\(/.test(message.split("\n", 1)[0]!)))
    return [said];
  const isChai = peek(error, "showDiff") !== undefined;
  if (/\bnot\b/.test(wording) || (isChai && !EQUALITY.test(wording))) {
    // chai cuts values short in its messages.
    const isCutShort = actual !== undefined && /…|\bArray\(\d+\)|\bObject \(|\[Object\]|\[Array\]/.test(message);
    return isCutShort || isNode ? [said, showValue(actual)] : [said];
  }
  const comparison = showAgainstPattern(actual, "equals", expected, { mayBeLoose: !/strictly/.test(wording) });
  const headline = message.split("\n\n", 1)[0]!;
  return [
    { ...comparison, names: NAMES },
    textSection(comparison.diff || comparison.notes.length > 0 ? headline : message, "with message"),
  ];
}
