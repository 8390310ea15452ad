// Asymmetric matchers in an expected value. What they accept is no difference.
import { isObject, peek } from "../system/values.ts";
import { mayHideState } from "./hidden-state.ts";
import { nearestOf } from "./nearest.ts";
import { nearestStretch } from "./nearest-text.ts";
import { type EqualityRules, isEqual } from "./equality.ts";
import { tagOf } from "./platform-state.ts";
import { enumerableKeys, isPattern } from "./shape.ts";

const MAX_DEPTH = 12;
/** Beside a longer text, a phrase is put in the place where it nearly is. */
const LONG_TEXT = 60;
const MAX_VISITS = 20_000;

type Bag = Record<PropertyKey, unknown>;

export function asymmetricMatch(left: unknown, right: unknown): boolean | undefined {
  return isPattern(right) ? Boolean(right.asymmetricMatch(left, [])) : undefined;
}

export const LOOSELY: EqualityRules = { override: asymmetricMatch, loose: true };

const isRecord = (value: unknown): value is Bag => isObject(value) && /^(?:Object|Error)$/.test(tagOf(value));

class Resolver {
  #visits = 0;

  /** A plain copy of the actual object, with the fields that the sample names. */
  #overlay(actual: Bag, sample: Bag, depth: number, isSubset: boolean): unknown {
    const wanted = enumerableKeys(sample).map((key): [PropertyKey, unknown] => [
      key,
      this.resolve(peek(actual, key), sample[key], depth + 1, isSubset),
    ]);
    const differing = wanted.filter(([key, part]) => !(key in actual && isEqual(peek(actual, key), part, LOOSELY)));
    if (differing.length === 0) return actual;
    const kept = enumerableKeys(actual).map((key) => [key, peek(actual, key)]);
    const copy: object = Object.fromEntries([...kept, ...differing]);
    return Object.getPrototypeOf(actual) === null ? Object.setPrototypeOf(copy, null) : copy;
  }

  /** Each item that is missing takes the place of the element that is nearest to it, or else goes last. */
  #merge(actual: unknown[], items: unknown[], depth: number): unknown[] {
    const merged = [...actual];
    const isWanted = (element: unknown): boolean => items.some((item) => isEqual(element, item, LOOSELY));
    for (const item of items.filter((each) => !actual.some((element) => isEqual(element, each, LOOSELY)))) {
      const index = isObject(item) ? nearestOf(actual, item) : undefined;
      if (index === undefined || isWanted(actual[index]) || merged[index] !== actual[index]) merged.push(item);
      else merged[index] = this.resolve(actual[index], item, depth + 1, false);
    }
    return merged;
  }

  resolve(actual: unknown, expected: unknown, depth: number, isSubset: boolean): unknown {
    if (!isObject(expected) || actual === expected || depth > MAX_DEPTH || ++this.#visits > MAX_VISITS) return expected;
    if (isPattern(expected)) {
      if (asymmetricMatch(actual, expected)) return actual;
      const [kind, sample] = [String(expected), peek(expected, "sample")];
      if (kind === "ObjectContaining" && isRecord(actual) && isRecord(sample))
        return this.#overlay(actual, sample, depth, false);
      if (kind === "StringContaining" && typeof actual === "string" && actual.length > LONG_TEXT) {
        const [start, end] = nearestStretch(actual, String(sample), "anywhere") ?? [];
        if (start !== undefined) return actual.slice(0, start) + String(sample) + actual.slice(end);
      }
      const isList = kind === "ArrayContaining" && Array.isArray(actual) && Array.isArray(sample);
      return isList ? this.#merge(actual, sample, depth) : expected;
    }
    if (isSubset && isRecord(actual) && tagOf(expected) === "Object")
      return this.#overlay(actual, expected, depth, true);
    if (!isObject(actual) || !(Array.isArray(expected) || tagOf(expected) === "Object")) return expected;
    let copy: Bag | undefined;
    for (const key of enumerableKeys(expected)) {
      const part = peek(expected, key);
      const resolved = this.resolve(peek(actual, key), part, depth + 1, isSubset);
      if (Object.is(resolved, part)) continue;
      copy ??= Object.setPrototypeOf(
        Object.assign(Array.isArray(expected) ? [] : {}, expected),
        Object.getPrototypeOf(expected),
      );
      Object.defineProperty(copy, key, { value: resolved, enumerable: true });
    }
    return copy ?? expected;
  }
}

/** A pattern also reads inherited and computed fields, which only a plain copy of an instance can show. */
export function withFieldsOf(actual: unknown, expected: unknown, isSubset: boolean): unknown {
  const sample = isPattern(expected) ? expected.sample : isSubset ? expected : undefined;
  if (!isRecord(actual) || !isRecord(sample)) return actual;
  const own = enumerableKeys(actual);
  const others = enumerableKeys(sample).filter((key) => key in actual && !own.includes(key));
  if (others.length === 0 && tagOf(actual) === "Object" && !mayHideState(Object.getPrototypeOf(actual))) return actual;
  return Object.fromEntries([...others, ...own].map((key) => [key, peek(actual, key)]));
}

/** The expected value, with the actual one wherever that would do. Under `isSubset`, any object may have more fields. */
export function resolvePatterns(actual: unknown, expected: unknown, isSubset = false): unknown {
  try {
    return new Resolver().resolve(actual, expected, 0, isSubset);
  } catch {
    return expected;
  }
}
