import { types } from "node:util";
import { type Section, textSection } from "../../explain/failure.ts";
import { showNearestElement } from "../../explain/missing.ts";
import { stepTo } from "../../explain/shape.ts";
import { type MaybePromise, andThen, isObject, peek } from "../../system/values.ts";
import {
  type Behaviour,
  Matcher,
  type Verdict,
  combined,
  inapplicable,
  elementList,
  listedBriefly,
  matcher,
  mismatch,
  nounFor,
  phraseOf,
  shown,
  together,
  under,
  verdictOf,
} from "./matcher.ts";
import { type Coverage, candidatesFor, reportLeftovers, testUnordered } from "./pairing.ts";
import { behaviourOf, testElements } from "./pattern.ts";
import { TextMatcher, type TextOptions, containsText, textOf } from "./text.ts";
import type { Accepted, IsAsync } from "./types.ts";

type OfElements<P, Narrowed = unknown> = Matcher<Iterable<Accepted<P>>, Narrowed, IsAsync<P>>;

const isCollection = (value: unknown): value is Iterable<unknown> => typeof peek(value, Symbol.iterator) === "function";

function overElements<P, N = unknown>(
  phrase: () => string,
  test: (elements: unknown[], whole: unknown) => MaybePromise<Verdict>,
): OfElements<P, N> {
  return matcher(phrase, (value) =>
    isCollection(value) || typeof value === "string" ? test([...value], value) : inapplicable(value, "a collection"),
  );
}

/** For a matcher, the nearest element is the one with the fewest parts at fault. */
function explainMissingElement(elements: unknown[], pattern: unknown, verdicts: Verdict[]): Section[] {
  if (!(pattern instanceof Matcher)) return showNearestElement(elements, pattern);
  const faults = verdicts.map((verdict) => (verdict.every(({ path }) => path !== "") ? verdict.length : Infinity));
  const index = faults.indexOf(faults.reduce((least, count) => Math.min(least, count), Number.MAX_VALUE));
  if (index < 0) return [];
  const lines = verdicts[index]!.map(
    ({ path, value, reason }) => `[${index}]${path} is ${shown(value)}, which ${reason()}`,
  );
  return [textSection([shown(elements[index]), ...lines].join("\n"), "nearest element")];
}

function containsElement(pattern: unknown): Behaviour {
  const part = behaviourOf(pattern);
  const phrase = (): string => `contains ${nounFor(part, "an element")}`;
  return overElements(phrase, (elements, whole) =>
    andThen(together(elements.map((element) => part.test(element, undefined))), (verdicts) =>
      verdicts.some((verdict) => verdict.length === 0)
        ? []
        : [
            {
              ...verdictOf(false, whole, phrase)[0]!,
              details: () => explainMissingElement(elements, pattern, verdicts),
            },
          ],
    ),
  ).behaviour;
}

/** A substring of a string, or an element of a collection. */
export function contains(part: string, options?: TextOptions): TextMatcher<string | Iterable<string>>;
export function contains<const P>(pattern: P): OfElements<P>;
export function contains(pattern: unknown, options: TextOptions = {}): Matcher<never, unknown, boolean> {
  if (typeof pattern !== "string") return new Matcher(containsElement(pattern));
  const [inText, inCollection] = [containsText(pattern, options).behaviour, containsElement(pattern)];
  const test: Behaviour["test"] = (value, panic) =>
    (!isCollection(value) && textOf(value, panic) !== undefined ? inText : inCollection).test(value, panic);
  return new TextMatcher({ describe: inText.describe, test }, (more) => contains(pattern, { ...options, ...more }));
}

export function each<const P>(pattern: P): OfElements<P> {
  const part = behaviourOf(pattern);
  return overElements(
    () => `is a collection in which every element ${phraseOf(part)}`,
    (elements) => combined(elements.map((element, index) => under(`[${index}]`, part.test(element, undefined)))),
  );
}

type Sized = { length: number } | { size: number } | Iterable<unknown>;

function sized<Async extends boolean>(phrase: () => string, part: Behaviour): Matcher<Sized, unknown, Async> {
  return matcher(phrase, (value) => {
    const size =
      typeof value === "string"
        ? value.length
        : (peek(value, "length") ?? peek(value, "size") ?? (isCollection(value) ? [...value].length : undefined));
    if (typeof size !== "number") return inapplicable(value, "a collection");
    return andThen(part.test(size, undefined), (verdict) =>
      verdict.length === 0 ? [] : mismatch(value, () => `has length ${size}`),
    );
  });
}

export function len<const P extends number | Matcher<number, unknown, boolean>>(
  pattern: P,
): Matcher<Sized, unknown, IsAsync<P>> {
  const part = behaviourOf(pattern);
  return sized(
    () => (typeof pattern === "number" ? `has length ${pattern}` : `has a length that ${phraseOf(part)}`),
    part,
  );
}

export const isEmpty = (): Matcher<Sized> => sized(() => "is empty", behaviourOf(0));

/** An entry of a map, or an own property of an object. */
export function hasEntry<const P>(key: unknown, pattern: P): Matcher<object, unknown, IsAsync<P>> {
  const part = behaviourOf(pattern);
  const keyPart = behaviourOf(key);
  return matcher(
    () => `has an entry for ${nounFor(keyPart, "a key")} that ${phraseOf(part)}`,
    (value) => {
      if (!isObject(value)) return inapplicable(value, "a map or an object");
      const entries = types.isMap(value) ? [...value] : Object.entries(value);
      const wanted = !types.isMap(value) && typeof key === "number" ? behaviourOf(String(key)) : keyPart;
      return andThen(
        candidatesFor(
          entries.map(([each]) => each),
          [wanted],
        ),
        ([indices]) => {
          const found = indices!.map((index) => entries[index]!);
          if (found.length === 0) return mismatch(value, () => `has no entry for ${nounFor(keyPart, "a key")}`);
          const verdicts = found.map(([each, member]) =>
            under(types.isMap(value) ? `.get(${shown(each)})` : stepTo(each as string), part.test(member, undefined)),
          );
          return andThen(together(verdicts), (all) => (all.some((verdict) => verdict.length === 0) ? [] : all.flat()));
        },
      );
    },
  );
}

export function elementsAre<const Ps extends readonly unknown[]>(patterns: Ps): OfElements<Ps[number]> {
  const parts = partsOf(patterns, "elementsAre");
  return overElements(
    () => `has exactly, in order, ${elementList(parts)}`,
    (elements, whole) => testElements(elements, parts, whole),
  );
}

/** Matches each element against the matcher made from the expected value at its index. */
export function pointwise<E, const P>(matcherFor: (expected: E) => P, expected: Iterable<E>): OfElements<P> {
  return elementsAre(Array.from(expected, (each) => matcherFor(each)));
}

function partsOf(patterns: Iterable<unknown>, caller: string): Behaviour[] {
  if (!isCollection(patterns))
    throw new TypeError(`${caller} needs an array or another collection, but got ${shown(patterns)}.`);
  return Array.from(patterns, behaviourOf);
}

type CollectionMatcher = <const P>(patterns: Iterable<P>) => OfElements<P>;

/** Repeats count: each pattern needs an element of its own. */
const asBags =
  (name: string, words: string, coverage: Coverage): CollectionMatcher =>
  (patterns) => {
    const parts = partsOf(patterns, name);
    return overElements(
      () => `${words} ${elementList(parts)}`,
      (elements, whole) => testUnordered(elements, parts, whole, coverage),
    );
  };

export const unorderedElementsAre = asBags("unorderedElementsAre", "has exactly, in any order,", "both");
export const containsEach = asBags("containsEach", "contains each of", "patterns");
export const bagEq = asBags("bagEq", "is a bag of exactly", "both");
export const subBagOf = asBags("subBagOf", "is a sub-bag of", "elements");
export const superBagOf = asBags("superBagOf", "is a super-bag of", "patterns");

type Overlap = {
  missing: Behaviour[];
  extra: [number, unknown][];
  shared: unknown[];
  whole: unknown;
  phrase(): string;
};

/** Repeats do not count. */
const asSets =
  (name: string, words: string, judge: (overlap: Overlap) => Verdict): CollectionMatcher =>
  (patterns) => {
    const parts = partsOf(patterns, name);
    const phrase = (): string => `${words} ${elementList(parts)}`;
    return overElements(phrase, (elements, whole) =>
      andThen(candidatesFor(elements, parts), (candidates) => {
        const matched = new Set(candidates.flat());
        const missing = parts.filter((_, index) => candidates[index]!.length === 0);
        const extra = [...elements.entries()].filter(([index]) => !matched.has(index));
        return judge({ missing, extra, shared: elements.filter((_, index) => matched.has(index)), whole, phrase });
      }),
    );
  };

const covering =
  (coverage: Coverage) =>
  ({ whole, missing, extra }: Overlap): Verdict =>
    reportLeftovers(whole, missing, extra, coverage);

export const setEq = asSets("setEq", "is a set of exactly", covering("both"));
export const subsetOf = asSets("subsetOf", "is a subset of", covering("elements"));
export const supersetOf = asSets("supersetOf", "is a superset of", covering("patterns"));
export const intersects = asSets("intersects", "shares an element with", ({ shared, whole, phrase }) =>
  verdictOf(shared.length > 0, whole, phrase),
);
export const disjointFrom = asSets("disjointFrom", "is disjoint from", ({ shared, whole }) =>
  shared.length === 0 ? [] : mismatch(whole, () => `shares ${listedBriefly(shared, shown)}`),
);
