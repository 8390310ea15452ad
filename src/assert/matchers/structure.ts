import { enumerableKeys, stepTo } from "../../explain/shape.ts";
import { peek } from "../../system/values.ts";
import {
  type Behaviour,
  Matcher,
  describedAs,
  listedBriefly,
  matcher,
  mismatch,
  phraseOf,
  shown,
  under,
  verdictOf,
} from "./matcher.ts";
import { behaviourOf, isPlainObject, testFields } from "./pattern.ts";
import type { Accepted, AreFieldsExact, Exact, IsAsync, Shape } from "./types.ts";
import { anything } from "./values.ts";

function fieldPhrases(fields: object, path: string): string[] {
  return enumerableKeys(fields).flatMap((key) => {
    const pattern: unknown = Reflect.get(fields, key);
    const here = (path + stepTo(key)).replace(/^\./, "");
    return isPlainObject(pattern) ? fieldPhrases(pattern, here) : [`whose ${here} ${phraseOf(behaviourOf(pattern))}`];
  });
}

function partially(pattern: unknown): Behaviour {
  if (!isPlainObject(pattern)) return behaviourOf(pattern);
  const phrase = (): string => `is an object ${listedBriefly(fieldPhrases(pattern, ""), String)}`.trimEnd();
  return { describe: describedAs(phrase), test: (value) => testFields(value, pattern, partially) };
}

/** The named fields only, in nested plain objects too. */
export function like<const P extends object>(
  fields: P,
): Matcher<Accepted<P>, Shape<P>, IsAsync<P>> & Exact<AreFieldsExact<P>>;
export function like(fields: object): Matcher<never, unknown, boolean> {
  if (!isPlainObject(fields)) throw new TypeError(`like needs a plain object of fields, but got ${shown(fields)}.`);
  return new Matcher(partially(fields));
}

export function has<K extends PropertyKey, const P = Matcher>(
  property: K,
  pattern?: P,
): Matcher<Accepted<Record<K, P>>, Record<K, Shape<P>>, IsAsync<P>>;
export function has(property: PropertyKey, ...patterns: unknown[]): Matcher<never, unknown, boolean> {
  const part = behaviourOf(patterns.length > 0 ? patterns[0] : anything());
  return matcher(
    () => `has a property ${shown(property)}${patterns.length > 0 ? ` that ${phraseOf(part)}` : ""}`,
    (value) => {
      const isPresent = value !== null && value !== undefined && property in Object(value);
      return isPresent
        ? under(stepTo(property), part.test(value[property], undefined))
        : mismatch(value, () => `has no property ${shown(property)}`);
    },
  );
}

export function resultOf<T, const P>(derive: (value: T) => unknown, pattern: P): Matcher<T, unknown, IsAsync<P>> {
  const part = behaviourOf(pattern);
  const name = derive.name || "the function";
  return matcher(
    () => `is a value for which ${name} gives a result that ${phraseOf(part)}`,
    (value) => under(` through ${name}`, part.test(derive(value), undefined)),
  );
}

const isNone = (value: unknown): boolean => value === null || value === undefined;

export function none(): Matcher<unknown, null | undefined> & Exact;
export function none(): Matcher {
  const phrase = (): string => "is null or undefined";
  return matcher(phrase, (value) => verdictOf(isNone(value), value, phrase));
}

export function some(): Matcher<unknown, {}> & Exact;
export function some<const P = Matcher>(pattern?: P): Matcher<Accepted<P>, NonNullable<Shape<P>>, IsAsync<P>>;
export function some(pattern?: unknown): Matcher<never, unknown, boolean> {
  const part = behaviourOf(pattern ?? anything());
  return matcher(
    () => `is present${pattern === undefined ? "" : ` and ${phraseOf(part)}`}`,
    (value, panic) => (isNone(value) ? mismatch(value, () => "isn't present") : part.test(value, panic)),
  );
}

function result(isOk: boolean, patterns: unknown[]): Matcher<never, any, boolean> {
  const part = behaviourOf(patterns.length > 0 ? patterns[0] : anything());
  const kind = isOk ? "an ok result" : "a failed result";
  return matcher(
    () => `is ${kind}${patterns.length > 0 ? ` whose ${isOk ? "value" : "error"} ${phraseOf(part)}` : ""}`,
    (value) => {
      if (peek(value, "ok") !== isOk) return mismatch(value, () => `isn't ${kind}`);
      const field = isOk ? "value" : "error" in value || !("payload" in value) ? "error" : "payload";
      return under(`.${field}`, part.test(value[field], undefined));
    },
  );
}

export function ok(): Matcher<{ ok: boolean }, { ok: true; value: unknown }> & Exact;
export function ok<const P = Matcher>(pattern?: P): Matcher<{ ok: boolean }, { ok: true; value: Shape<P> }, IsAsync<P>>;
export function ok(...patterns: unknown[]): Matcher<never, unknown, boolean> {
  return result(true, patterns);
}

export function err(): Matcher<{ ok: boolean }, { ok: false }> & Exact;
export function err<const P = Matcher>(pattern?: P): Matcher<{ ok: boolean }, { ok: false }, IsAsync<P>>;
export function err(...patterns: unknown[]): Matcher<never, unknown, boolean> {
  return result(false, patterns);
}
