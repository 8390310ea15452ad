// The Matcher class, and how mismatches are recorded.
import type { Section } from "../../explain/failure.ts";
import { print } from "../../explain/print.ts";
import type { PanicMatcher } from "../../panic/expectation.ts";
import { type MaybePromise, andThen } from "../../system/values.ts";
import { grouped, listed } from "../../system/words.ts";

/** One way in which a value falls short. */
export interface Mismatch {
  /** From the matched value to the part at fault, such as `.user.age`. */
  path: string;
  value: unknown;
  /** A verb phrase, such as "isn't less than 10". Lazy, because most mismatches are never shown. */
  reason(): string;
  details?(): Section[];
  /** The matcher does not apply to this kind of value at all, so `not` must not turn it into a match. */
  isInapplicable?: boolean;
}

/** Empty for a match. */
export type Verdict = Mismatch[];

/** Set when the value is a panic's payload: text matchers then read its message. */
export type PanicContext = { payload: unknown; message: string } | undefined;

export interface Behaviour {
  /** A verb phrase in the third person, such as "is less than 10". */
  describe(isNegated: boolean): string;
  test(value: any, panic: PanicContext): MaybePromise<Verdict>;
  classes?: readonly unknown[];
  /** Joins phrases with "and" or "or", so it needs brackets inside another phrase. */
  isCompound?: boolean;
}

declare const types: unique symbol;

/**
 * A test of a value that can describe itself. It accepts a `T`, and a value that it matches is a `Narrowed`.
 * An `Async` one makes the result of `assertThat` a promise.
 */
export class Matcher<T = unknown, Narrowed = unknown, Async extends boolean = false> implements PanicMatcher {
  declare readonly [types]: { accepts: (value: T) => void; narrowed: Narrowed; async: Async };

  /** @internal */
  readonly behaviour: Behaviour;

  readonly #isMatcher = true;

  /** @internal Unlike `instanceof`, this enters no proxy. */
  static isOne(value: unknown): boolean {
    return typeof value === "object" && value !== null && #isMatcher in value && value.#isMatcher;
  }

  /** @internal */
  constructor(behaviour: Behaviour) {
    this.behaviour = behaviour;
  }

  get description(): string {
    return this.behaviour.describe(false);
  }

  get classes(): readonly unknown[] {
    return this.behaviour.classes ?? [];
  }

  and<U, N, A extends boolean>(
    other: Matcher<U, N, A>,
  ): Matcher<unknown extends Narrowed ? T & U : T, Narrowed & N, Either<Async, A>> {
    return new Matcher(allOf([this.behaviour, behaviourOfMatcher(other, "and")]));
  }

  or<U, N, A extends boolean>(other: Matcher<U, N, A>): Matcher<T | U, Narrowed | N, Either<Async, A>> {
    return new Matcher(anyOf([this.behaviour, behaviourOfMatcher(other, "or")]));
  }

  matchesPanic(payload: unknown, message: string): boolean {
    return requireSync(this.behaviour.test(payload, { payload, message }), "A panic expectation").length === 0;
  }

  /** Lets `expect(…).toEqual` take a matcher at any depth. */
  asymmetricMatch(value: unknown): boolean {
    return requireSync(this.behaviour.test(value, undefined), "expect").length === 0;
  }

  toAsymmetricMatcher(): string {
    return `<${this.description}>`;
  }
}

export type Either<A extends boolean, B extends boolean> = true extends A | B ? true : false;

function behaviourOfMatcher(other: unknown, method: string): Behaviour {
  if (other instanceof Matcher) return other.behaviour;
  throw new TypeError(`.${method}() needs a matcher. Wrap a plain value in eq().`);
}

export function requireSync(verdict: MaybePromise<Verdict>, user: string): Verdict {
  if (verdict instanceof Promise)
    throw new TypeError(`${user} cannot wait for an async matcher. Await assertThat or verifyThat instead.`);
  return verdict;
}

export const mismatch = (value: unknown, reason: () => string): Verdict => [{ path: "", value, reason }];

export const inapplicable = (value: unknown, wanted: string): Verdict => [
  { path: "", value, reason: () => `isn't ${wanted}`, isInapplicable: true },
];

/** Moves a part's mismatches to the whole. */
export const under = (step: string, verdict: MaybePromise<Verdict>): MaybePromise<Verdict> =>
  andThen(verdict, (found) => found.map((each) => ({ ...each, path: step + each.path, isInapplicable: false })));

export function together<T>(results: MaybePromise<T>[]): MaybePromise<T[]> {
  return results.some((result) => result instanceof Promise) ? Promise.all(results) : (results as T[]);
}

export const combined = (verdicts: MaybePromise<Verdict>[]): MaybePromise<Verdict> =>
  andThen(together(verdicts), (all) => all.flat());

export const phraseOf = (behaviour: Behaviour, isNegated = false): string =>
  behaviour.isCompound ? `(${behaviour.describe(isNegated)})` : behaviour.describe(isNegated);

function compound(parts: Behaviour[], needsAll: boolean): Omit<Behaviour, "test"> {
  return {
    describe: (isNegated) =>
      listed(
        parts.map((part) => phraseOf(part, isNegated)),
        needsAll === isNegated ? "or" : "and",
      ) || (needsAll === isNegated ? "is nothing" : "is anything"),
    classes: parts.flatMap((part) => part.classes ?? []),
    isCompound: parts.length > 1,
  };
}

/** Tests parts in order and stops when one decides, so that an earlier part can guard a later one. */
function firstDeciding(
  parts: Behaviour[],
  value: unknown,
  panic: PanicContext,
  decides: (verdict: Verdict) => boolean,
): MaybePromise<Verdict | undefined> {
  const [first, ...rest] = parts;
  return (
    first &&
    andThen(first.test(value, panic), (verdict) =>
      decides(verdict) ? verdict : firstDeciding(rest, value, panic, decides),
    )
  );
}

export function allOf(parts: Behaviour[]): Behaviour {
  return {
    ...compound(parts, true),
    test: (value, panic) =>
      andThen(
        firstDeciding(parts, value, panic, (verdict) => verdict.length > 0),
        (failed) => failed ?? [],
      ),
  };
}

export function anyOf(parts: Behaviour[]): Behaviour {
  const shared = compound(parts, false);
  const test: Behaviour["test"] = (value, panic) =>
    andThen(
      firstDeciding(parts, value, panic, (verdict) => verdict.length === 0),
      (passed) => passed ?? mismatch(value, () => shared.describe(true)),
    );
  return { ...shared, test };
}

const IRREGULAR_NEGATIONS: Record<string, string> = {
  is: "isn't",
  "isn't": "is",
  has: "doesn't have",
  can: "can't",
  does: "doesn't",
};

/** Turns "is even" into "isn't even", and "matches x" into "doesn't match x". */
export function negate(phrase: string): string {
  const verb = phrase.split(" ", 1)[0]!;
  const stem = verb.replace(/(?<=ch|sh|ss|x|z)es$|(?<!ie)s$/, "").replace(/ies$/, "y");
  const negated = IRREGULAR_NEGATIONS[verb] ?? (stem === verb ? undefined : `doesn't ${stem}`);
  return negated === undefined ? `doesn't satisfy "${phrase}"` : negated + phrase.slice(verb.length);
}

export const describedAs =
  (phrase: () => string): Behaviour["describe"] =>
  (isNegated) =>
    isNegated ? negate(phrase()) : phrase();

/** A matcher from a phrase and a test that records its own mismatches. */
export function matcher<T, Narrowed = unknown, Async extends boolean = false>(
  phrase: () => string,
  test: Behaviour["test"],
  classes?: unknown[],
): Matcher<T, Narrowed, Async> {
  return new Matcher({ describe: describedAs(phrase), test, classes });
}

export const verdictOf = (holds: boolean, value: unknown, phrase: () => string): Verdict =>
  holds ? [] : mismatch(value, () => negate(phrase()));

export const shown = (value: unknown): string => print(value, 60);

const MAX_LISTED = 8;

export const listedBriefly = <T>(items: readonly T[], describe: (item: T) => string): string =>
  listed([
    ...items.slice(0, MAX_LISTED).map(describe),
    ...(items.length > MAX_LISTED ? [`${grouped(items.length - MAX_LISTED)} more`] : []),
  ]);

/** A pattern as a noun, such as "3" or "an element that is less than 10". */
export function nounFor(part: Behaviour, noun: string): string {
  const phrase = phraseOf(part);
  return phrase.startsWith("is equal to ") ? phrase.slice("is equal to ".length) : `${noun} that ${phrase}`;
}

export function elementList(parts: Behaviour[]): string {
  // Without brackets, "an element that is less than 5, 1 and 2" would read as one phrase.
  const describe = (part: Behaviour): string =>
    nounFor(part, "an element").replace(/^an element that .*/, parts.length > 1 ? "($&)" : "$&");
  return listedBriefly(parts, describe) || "nothing";
}
