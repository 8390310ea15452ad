// `toThrow` by Jest's rules.
import { isObject, peek } from "../../../../system/values.ts";
import type { MatcherCall } from "../../../../api/expect/types.ts";

const POSITION_KEYS = ["stack", "fileName", "lineNumber"];

function textOf(thrown: unknown): string {
  const message = peek(thrown, "message");
  return typeof message === "string" ? message : String(thrown);
}

/** An error's own properties and those of its causes, apart from where it was made. */
function outline(error: unknown, seen = new Set<unknown>()): unknown {
  if (typeof error !== "object" || error === null) return error;
  if (seen.has(error)) return undefined;
  seen.add(error);
  const keys = Object.getOwnPropertyNames(error).filter((key) => !POSITION_KEYS.includes(key));
  return Object.fromEntries(
    keys.map((key) => [key, key === "cause" ? outline(peek(error, key), seen) : peek(error, key)]),
  );
}

function isLike(thrown: unknown, expected: object, equals: MatcherCall["equals"]): boolean {
  if (peek(thrown, "message") !== peek(expected, "message")) return false;
  const isOfSubclass = expected instanceof Error && expected.constructor.name !== "Error";
  if (isOfSubclass && thrown instanceof Error && !(thrown instanceof expected.constructor)) return false;
  return !(peek(thrown, "cause") || peek(expected, "cause")) || equals(outline(thrown), outline(expected));
}

function satisfies(thrown: unknown, expected: any, equals: MatcherCall["equals"]): boolean {
  if (expected === undefined) return true;
  if (typeof expected === "function") return thrown instanceof expected;
  if (typeof expected === "string") return textOf(thrown).includes(expected);
  if (typeof expected.test === "function") return expected.test(textOf(thrown));
  if (typeof expected.asymmetricMatch === "function") return expected.asymmetricMatch(thrown);
  return isLike(thrown, expected, equals);
}

/** Holds one value if there was a throw. A promise's reason counts as thrown only if it is an error. */
function throwsOf({ actual, promise }: MatcherCall): [thrown?: unknown] {
  if (typeof actual !== "function")
    return promise && (actual instanceof Error || Object.prototype.toString.call(actual) === "[object Error]")
      ? [actual]
      : [];
  try {
    actual();
    return [];
  } catch (thrown) {
    return [thrown];
  }
}

export function toThrow(call: MatcherCall, expected?: unknown): unknown {
  const { name, actual, promise } = call;
  const show = (value: unknown): string => {
    const cause = value instanceof Error && value.cause;
    return cause ? `${call.show(value)} with the cause ${call.show(cause)}` : call.show(value);
  };
  if (!promise && typeof actual !== "function") return call.proceed(expected);
  if (expected !== undefined && typeof expected !== "string" && !isObject(expected))
    throw new TypeError(`${name}() needs a string, a pattern, a class or an error, but got ${show(expected)}.`);
  const throws = throwsOf(call);
  const nothing = promise === "rejects" ? `its reason ${show(actual)} is no error` : "nothing was thrown";
  return call.judge(
    throws.length > 0 && satisfies(throws[0], expected, call.equals),
    (to) =>
      `the ${promise ? "promise" : "function"} ${to} throw${expected === undefined ? "" : ` ${expected instanceof Error ? "an error equal to " : ""}${show(expected)}`}, but ${throws.length > 0 ? `it threw ${show(throws[0])}` : nothing}`,
    throws.length > 0 && expected instanceof Error ? { actual: throws[0], expected } : undefined,
  );
}
