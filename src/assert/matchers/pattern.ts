// A pattern is a matcher, or a plain value that may hold matchers at any depth.
import { types } from "node:util";
import { showDifference } from "../../explain/compare.ts";
import { isEqual } from "../../explain/equality.ts";
import { print } from "../../explain/print.ts";
import { classNameOf, enumerableKeys, stepTo } from "../../explain/shape.ts";
import { type MaybePromise, isObject } from "../../system/values.ts";
import { counted, listed, withArticle } from "../../system/words.ts";
import {
  type Behaviour,
  Matcher,
  type Verdict,
  combined,
  describedAs,
  inapplicable,
  mismatch,
  shown,
  under,
} from "./matcher.ts";
import { testUnordered } from "./pairing.ts";

function holdsMatcher(root: unknown): boolean {
  const seen = new Set([root]);
  for (const value of seen) {
    if (value instanceof Matcher) return true;
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) continue;
    const parts =
      types.isMap(value) || types.isSet(value)
        ? value.values()
        : enumerableKeys(value).map((key) => Object.getOwnPropertyDescriptor(value, key)?.value);
    for (const part of parts) if (isObject(part)) seen.add(part);
  }
  return false;
}

export const isPlainObject = (value: unknown): value is Record<PropertyKey, unknown> =>
  typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

function testEquality(value: unknown, expected: unknown): Verdict {
  if (isEqual(value, expected)) return [];
  const details = (): ReturnType<typeof showDifference>[] => {
    const section = showDifference(value, "equals", expected);
    const saysMore =
      (isObject(value) && isObject(expected)) ||
      section.notes.length > 0 ||
      Math.min(section.left.length, section.right.length) > 30 ||
      (typeof value === "string" && typeof expected === "string" && Math.max(value.length, expected.length) > 60);
    return saysMore ? [{ ...section, names: ["actual", "expected"] }] : [];
  };
  return [{ path: "", value, reason: () => `isn't equal to ${shown(expected)}`, details }];
}

export function testElements(elements: unknown[], parts: Behaviour[], whole: unknown): MaybePromise<Verdict> {
  const verdicts = parts
    .slice(0, elements.length)
    .map((part, index) => under(`[${index}]`, part.test(elements[index], undefined)));
  const rest = (): string =>
    elements.length > parts.length
      ? `${shown(elements.slice(parts.length))} is extra`
      : `the first one missing ${parts[elements.length]!.describe(false)}`;
  const size =
    elements.length === parts.length
      ? []
      : mismatch(whole, () => `has ${counted(elements.length, "element")}, not ${parts.length}: ${rest()}`);
  return combined([size, ...verdicts]);
}

/** Tests the named fields. `nested` says how to read the patterns inside. */
export function testFields(
  value: unknown,
  fields: object,
  nested: (pattern: unknown) => Behaviour,
): MaybePromise<Verdict> {
  if (value === null || value === undefined) return inapplicable(value, "an object");
  const owner = Object(value) as Record<PropertyKey, unknown>;
  return combined(
    enumerableKeys(fields).map((key) => {
      const pattern: unknown = Reflect.get(fields, key);
      const verdict = nested(pattern).test(owner[key], undefined);
      const isMissing = !(key in owner) && (verdict instanceof Promise || verdict.length > 0);
      return isMissing ? mismatch(value, () => `has no field ${shown(key)}`) : under(stepTo(key), verdict);
    }),
  );
}

function testWithMatchers(value: unknown, pattern: object): MaybePromise<Verdict> {
  if (!isObject(value) || Object.getPrototypeOf(value) !== Object.getPrototypeOf(pattern)) {
    return mismatch(
      value,
      () => `isn't ${isPlainObject(pattern) ? "a plain object" : withArticle(classNameOf(pattern))}`,
    );
  }
  if (Array.isArray(pattern)) return testElements(value as unknown as unknown[], pattern.map(behaviourOf), value);
  if (types.isSet(pattern))
    return testUnordered([...(value as unknown as Set<unknown>)], [...pattern].map(behaviourOf), value, "both");
  const extraKeys = (keys: unknown[], noun: string): Verdict =>
    keys.length > 0
      ? mismatch(
          value,
          () => `has the extra ${noun}${keys.length > 1 ? "s" : ""} ${listed(keys.slice(0, 10).map(shown))}`,
        )
      : [];
  if (types.isMap(pattern) && types.isMap(value)) {
    const entries = [...pattern].map(([key, part]) =>
      value.has(key)
        ? under(`.get(${shown(key)})`, behaviourOf(part).test(value.get(key), undefined))
        : mismatch(value, () => `has no key ${shown(key)}`),
    );
    return combined([
      ...entries,
      extraKeys(
        [...value.keys()].filter((key) => !pattern.has(key)),
        "key",
      ),
    ]);
  }
  return combined([
    testFields(value, pattern, behaviourOf),
    extraKeys(
      enumerableKeys(value).filter((key) => !Object.hasOwn(pattern, key)),
      "field",
    ),
  ]);
}

/** The functions of `inquest/matchers`, with their names. */
export const matcherFactories = new Map<unknown, string>();

export function behaviourOf(pattern: unknown): Behaviour {
  if (pattern instanceof Matcher) return pattern.behaviour;
  // Compared as a value it would never match, and under `not` it always would.
  if (matcherFactories.has(pattern))
    throw new TypeError(
      `${matcherFactories.get(pattern)} makes a matcher, so it has to be called: ${matcherFactories.get(pattern)}(…).`,
    );
  if (!isObject(pattern) || !holdsMatcher(pattern)) {
    return {
      describe: describedAs(() => `is equal to ${shown(pattern)}`),
      test: (value) => testEquality(value, pattern),
    };
  }
  return {
    describe: describedAs(() => `matches ${print(pattern, 120)}`),
    test: (value) => testWithMatchers(value, pattern),
  };
}
