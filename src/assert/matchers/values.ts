import { type Class, type MaybePromise, andThen } from "../../system/values.ts";
import { withArticle } from "../../system/words.ts";
import { Matcher, allOf, anyOf, inapplicable, matcher, mismatch, negate, shown, verdictOf } from "./matcher.ts";
import { behaviourOf } from "./pattern.ts";
import type { Accepted, Exact, IsAsync, Shape } from "./types.ts";

function simple<T, N = unknown>(
  phrase: () => string,
  holds: (value: any) => boolean,
  classes?: unknown[],
): Matcher<T, N> {
  return matcher(phrase, (value) => verdictOf(holds(value), value, phrase), classes);
}

export const anything = (): Matcher =>
  simple(
    () => "is anything",
    () => true,
  );

/** Structural equality, which a plain value as a pattern means too. */
export const eq = <const P>(expected: P): Matcher<Accepted<P>, Shape<P>, IsAsync<P>> =>
  new Matcher(behaviourOf(expected));

export const ne = <const P>(unwanted: P): Matcher<Accepted<P>, unknown, IsAsync<P>> => not(unwanted);

export const same = <T>(expected: T): Matcher<T, T> =>
  simple(
    () => `is the very same as ${shown(expected)}`,
    (value) => Object.is(value, expected),
  );

export function instanceOf<T>(type: Class<T>): Matcher<unknown, T> & Exact;
export function instanceOf(type: Class): Matcher {
  return simple(
    () => `is ${withArticle(type.name)}`,
    (value) => value !== null && value !== undefined && Object(value) instanceof type,
    [type],
  );
}

type Ordered = number | bigint | string | Date;
type OrderedLike<T> = T extends string ? string : T extends Date ? Date : number | bigint;

const orderOf = (value: unknown): string =>
  typeof value === "bigint" ? "number" : value instanceof Date ? "Date" : typeof value;

const ordering =
  (words: string, holds: (value: Ordered, bound: Ordered) => boolean) =>
  <T extends Ordered>(bound: T): Matcher<OrderedLike<T>> => {
    const phrase = (): string => `is ${words} ${shown(bound)}`;
    // JavaScript would coerce, and find that null is less than 10.
    return matcher(phrase, (value) =>
      orderOf(value) === orderOf(bound)
        ? verdictOf(holds(value, bound), value, phrase)
        : inapplicable(value, withArticle(orderOf(bound))),
    );
  };

export const lt = ordering("less than", (value, bound) => value < bound);
export const le = ordering("less than or equal to", (value, bound) => value <= bound);
export const gt = ordering("greater than", (value, bound) => value > bound);
export const ge = ordering("greater than or equal to", (value, bound) => value >= bound);

function numeric(phrase: () => string, holds: (value: number) => boolean): Matcher<number, number> {
  return matcher(phrase, (value) =>
    typeof value === "number" ? verdictOf(holds(value), value, phrase) : inapplicable(value, "a number"),
  );
}

export function near(expected: number, tolerance: number): Matcher<number, number> {
  if (!(tolerance >= 0))
    throw new TypeError(`near needs a tolerance of 0 or more, but got ${shown(tolerance)}. approxEq needs none.`);
  return numeric(
    () => `is within ${tolerance} of ${expected}`,
    (value) => value === expected || Math.abs(value - expected) <= tolerance,
  );
}

const ROUNDING_STEPS = 4;

/** Equal but for the rounding of a few floating-point operations. */
export function approxEq(expected: number): Matcher<number, number> {
  const tolerance = Number.isFinite(expected) ? ROUNDING_STEPS * Number.EPSILON * (Math.abs(expected) || 1) : 0;
  return numeric(
    () => `is approximately ${expected}`,
    (value) => value === expected || Math.abs(value - expected) <= tolerance,
  );
}

export const isNaN = (): Matcher<number, number> => numeric(() => "is NaN", Number.isNaN);
export const isFinite = (): Matcher<number, number> => numeric(() => "is finite", Number.isFinite);

export interface MatcherDefinition<T, Result> {
  /** A verb phrase, such as "is even". */
  description: string;
  /** Its opposite, where "isn't even" cannot be derived from it. */
  negatedDescription?: string;
  matches(value: T): Result;
  /** A verb phrase about a value that does not match, such as "leaves a remainder of 1". */
  explain?(value: T): string;
}

export function defineMatcher<T, N extends T>(
  definition: MatcherDefinition<T, boolean> & { matches(value: T): value is N },
): Matcher<T, N>;
export function defineMatcher<T>(definition: MatcherDefinition<T, boolean>): Matcher<T>;
export function defineMatcher<T>(definition: MatcherDefinition<T, Promise<boolean>>): Matcher<T, unknown, true>;
export function defineMatcher(
  definition: MatcherDefinition<unknown, MaybePromise<boolean>>,
): Matcher<unknown, unknown, boolean> {
  if (typeof definition?.matches !== "function" || typeof definition.description !== "string") {
    throw new TypeError(
      'defineMatcher needs a description and a test, as in { description: "is even", matches: (n) => n % 2 === 0 }.',
    );
  }
  const { description, negatedDescription = negate(description) } = definition;
  return new Matcher({
    describe: (isNegated) => (isNegated ? negatedDescription : description),
    test: (value) =>
      andThen(definition.matches(value), (holds) =>
        holds ? [] : mismatch(value, () => definition.explain?.(value) ?? negatedDescription),
      ),
  });
}

export function predicate<T, N extends T>(test: (value: T) => value is N, description?: string): Matcher<T, N>;
export function predicate<T>(test: (value: T) => Promise<boolean>, description?: string): Matcher<T, unknown, true>;
export function predicate<T>(test: (value: T) => boolean, description?: string): Matcher<T>;
export function predicate(test: (value: unknown) => any, description?: string): Matcher<unknown, unknown, boolean> {
  return defineMatcher({
    description: description ?? `satisfies ${test.name || String(test).replace(/\s+/g, " ").slice(0, 60)}`,
    matches: test,
  });
}

export function not<const P>(pattern: P): Matcher<Accepted<P>, unknown, IsAsync<P>> {
  const inner = behaviourOf(pattern);
  return new Matcher({
    describe: (isNegated) => inner.describe(!isNegated),
    isCompound: inner.isCompound,
    test: (value, panic) =>
      andThen(inner.test(value, panic), (verdict) =>
        verdict.length === 0
          ? mismatch(value, () => inner.describe(false))
          : verdict.filter((each) => each.isInapplicable),
      ),
  });
}

type AllShapes<Ps> = Ps extends readonly [infer First, ...infer Rest] ? Shape<First> & AllShapes<Rest> : unknown;

export function all<const Ps extends readonly unknown[]>(
  ...patterns: Ps
): Matcher<Accepted<Ps[0]>, AllShapes<Ps>, IsAsync<Ps>> {
  return new Matcher(allOf(patterns.map(behaviourOf)));
}

export function any<const Ps extends readonly unknown[]>(
  ...patterns: Ps
): Matcher<Accepted<Ps[number]>, Shape<Ps[number]>, IsAsync<Ps>> {
  return new Matcher(anyOf(patterns.map(behaviourOf)));
}
