// The library's `equals` sees only enumerable properties, so by itself it takes any two sets, maps or buffers for equal.
import { type Tester, type TesterContext, equals, iterableEquality } from "@vitest/expect";
import { once } from "./cycles.ts";
import { heed } from "./strictness.ts";

type Entry = [key: unknown, value: unknown];
type Collection = Set<unknown> | Map<unknown, unknown>;
type Binary = ArrayBufferLike | DataView;

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

const isBinary = (value: unknown): value is Binary =>
  value instanceof ArrayBuffer || value instanceof DataView || value instanceof SharedArrayBuffer;

const isIterable = (value: unknown): value is Iterable<unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value) && Symbol.iterator in value;

const bytesOf = (value: Binary): Buffer =>
  value instanceof DataView ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : Buffer.from(value);

/** Whether each item can have a partner of its own. A taken partner is given up if its holder finds another. */
function canPair<T>(items: T[], partners: T[], fits: (item: T, partner: T) => boolean): boolean {
  const holders = new Map<T, T>();
  const place = (item: T, asked: Set<T>): boolean => {
    const partner =
      partners.find((each) => !holders.has(each) && fits(item, each)) ??
      [...holders.keys()].find(
        (each) => !asked.has(each) && fits(item, each) && place(holders.get(each)!, asked.add(each)),
      );
    if (partner) holders.set(partner, item);
    return partner !== undefined;
  };
  return items.every((item) => place(item, new Set()));
}

function haveEqualMembers(a: Collection, b: Collection, testers: Tester[]): boolean {
  if (a.size !== b.size) return false;
  const isMap = a instanceof Map && b instanceof Map;
  const unshared: Entry[] = [];
  for (const entry of a.entries())
    if (!b.has(entry[0]) || (isMap && !equals(entry[1], b.get(entry[0]), testers))) unshared.push(entry);
  if (unshared.length === 0) return true;
  const unsharedKeys = new Set(unshared.map(([key]) => key));
  return canPair<Entry>(
    unshared,
    [...b.entries()].filter(([key]) => !a.has(key) || unsharedKeys.has(key)),
    ([key, value], [otherKey, otherValue]) =>
      !Object.is(key, otherKey) && equals(key, otherKey, testers) && (!isMap || equals(value, otherValue, testers)),
  );
}

/** Whether two classes may be equal is left to the matcher. */
function compareIterables(a: Iterable<unknown>, b: Iterable<unknown>, testers: Tester[]): boolean | undefined {
  const isSameClass = a.constructor === b.constructor;
  if ((a instanceof Set && b instanceof Set) || (a instanceof Map && b instanceof Map))
    return haveEqualMembers(a, b, testers) && (isSameClass || undefined);
  if (isSameClass) return iterableEquality(a, b, testers);
  return equals([...a], [...b], testers) && undefined;
}

/** `toMatchObject` reads a pattern by its string keys, and takes one that has none for a wildcard. */
function comparePattern(value: unknown, pattern: object, testers: Tester[]): boolean | undefined {
  const tag = tagOf(pattern);
  if (tag === "RegExp" || tag === "URL") return tagOf(value) === tag && String(value) === String(pattern);
  if (tag !== "Object") return tagOf(value) !== tag && Object.keys(pattern).length === 0 ? false : undefined;
  if (Object.getPrototypeOf(pattern) !== Object.prototype) return undefined;
  const symbols = Object.getOwnPropertySymbols(pattern).filter((key) => ({}).propertyIsEnumerable.call(pattern, key));
  if (symbols.length === 0) return undefined;
  const owner: object = Object(value);
  const agree = (): boolean =>
    symbols.every((key) => equals(Reflect.get(owner, key), Reflect.get(pattern, key), testers));
  return once(owner, pattern, agree) && undefined;
}

function compareContents(a: unknown, b: unknown, testers: Tester[]): boolean | undefined {
  if (typeof b !== "object" || b === null || a === b || Array.isArray(b)) return undefined;
  if (isBinary(a) && isBinary(b)) return bytesOf(a).equals(bytesOf(b)) && undefined;
  // A form is iterable too, but nodes have an equality of their own.
  if (isIterable(a) && isIterable(b) && !("nodeType" in a)) return once(a, b, () => compareIterables(a, b, testers));
  return comparePattern(a, b, testers);
}

export const contentEquality: Tester = (a, b, testers) => heed(compareContents(a, b, testers));

/** What `toEqual` goes by, in one tester that plain data leaves at once. */
export function wholeEquality(this: TesterContext, a: unknown, b: unknown, testers: Tester[]): boolean | undefined {
  if (typeof a !== "object" || a === null || Array.isArray(a)) return undefined;
  if (!(Symbol.iterator in a) && (a.constructor === Object || !isBinary(a))) return undefined;
  if (a === b) return once(a, a, () => iterableEquality(a, a, testers));
  return contentEquality.call(this, a, b, testers) ?? iterableEquality(a, b, testers);
}
