import { types } from "node:util";
import { getOrCreate, isObject, peek } from "../system/values.ts";
import { hiddenStateOf } from "./hidden-state.ts";
import { inputsOf, isDomNode, tagOf } from "./platform-state.ts";
import { bytesOf, enumerableKeys, isError } from "./shape.ts";

export interface EqualityRules {
  /** Decides a pair ahead of the usual rules, or returns undefined. This is how matchers take part. */
  override?(left: unknown, right: unknown): boolean | undefined;
  /** As in `toEqual`: prototypes, holes and undefined properties do not count. */
  loose?: boolean;
}

type Pair = [left: unknown, right: unknown];
type Pending = [left: unknown, right: unknown, getterDepth: number];
type Assumptions = Map<object, Set<object>>;
type Bag = Record<PropertyKey, unknown>;

/** A getter may make a new object each time, which has that getter again. */
const MAX_GETTER_DEPTH = 4;

const isEnumerable = (owner: object, key: PropertyKey): boolean =>
  Object.prototype.propertyIsEnumerable.call(owner, key);
const viewOf = (view: ArrayBufferView): Uint8Array => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** Tells most unequal members apart cheaply, so that pairing two big sets is not quadratic. */
function fingerprint(value: unknown, depth = 2): string {
  if (!isObject(value)) return typeof value === "symbol" ? "" : String(value).slice(0, 40);
  if (depth === 0) return "";
  const keys = Object.keys(value);
  return keys.length > 16
    ? `${keys.length}`
    : keys
        .toSorted()
        .map((key) => fingerprint(value[key], depth - 1))
        .join();
}

class Comparison {
  readonly #pending: Pending[] = [];
  #getterDepth = 0;
  /** Pairs under comparison count as equal when they are met again, which ends cycles. */
  readonly #assumed: Assumptions = new Map();

  constructor(
    private readonly rules: EqualityRules,
    private readonly outer?: Comparison,
  ) {}

  /** A loop, not recursion: values may be nested deeper than the call stack allows. */
  run(left: unknown, right: unknown): boolean {
    const start: Pending = [left, right, this.outer ? this.outer.#getterDepth : 0];
    for (let pair: Pending | undefined = start; pair; pair = this.#pending.pop()) {
      this.#getterDepth = pair[2];
      if (!this.#compare(pair[0], pair[1])) return false;
    }
    return true;
  }

  #assumes(left: object, right: object): boolean {
    return (
      this.#assumed.get(left)?.has(right) === true || (this.outer !== undefined && this.outer.#assumes(left, right))
    );
  }

  #later(left: unknown, right: unknown): boolean {
    if (!isObject(left) && !isObject(right) && !this.rules.override) return Object.is(left, right);
    this.#pending.push([left, right, this.#getterDepth]);
    return true;
  }

  #compare(left: unknown, right: unknown): boolean {
    const decided = this.rules.override?.(left, right);
    if (decided !== undefined) return decided;
    if (Object.is(left, right)) return true;
    if (typeof left !== "object" || typeof right !== "object" || left === null || right === null) return false;
    if (this.#assumes(left, right)) return true;
    getOrCreate(this.#assumed, left, () => new Set()).add(right);
    if (!this.rules.loose && Object.getPrototypeOf(left) !== Object.getPrototypeOf(right)) return false;
    if (tagOf(left) !== tagOf(right) || Array.isArray(left) !== Array.isArray(right)) return false;
    if (Object.getPrototypeOf(left) === Object.prototype) return this.#sameProperties(left as Bag, right as Bag);
    const decidedByState = Array.isArray(left) ? undefined : this.#sameHiddenState(left, right);
    if (decidedByState !== undefined) return decidedByState;
    return (
      this.#sameContents(left, right) && (ArrayBuffer.isView(left) || this.#sameProperties(left as Bag, right as Bag))
    );
  }

  /** Gives nothing where the contents and the properties still have a say. */
  #sameHiddenState(left: object, right: object): boolean | undefined {
    if (isDomNode(left))
      return (
        isDomNode(right) &&
        (left as { isEqualNode(other: object): boolean }).isEqualNode(right) &&
        this.#later(inputsOf(left), inputsOf(right))
      );
    const callGetters = this.#getterDepth < MAX_GETTER_DEPTH;
    const hidden = hiddenStateOf(left, callGetters);
    if (!hidden) return undefined;
    const other = hiddenStateOf(right, callGetters);
    // Loosely, an instance may equal a plain object, which hides nothing.
    if (!other) return this.rules.loose ? undefined : false;
    if (!hidden.fields || !other.fields) return false;
    this.#pending.push([hidden.fields, other.fields, this.#getterDepth + (hidden.isComputed ? 1 : 0)]);
    return hidden.isWhole || undefined;
  }

  #sameContents(left: object, right: object): boolean {
    if (Array.isArray(left)) return left.length === (right as unknown[]).length;
    if (types.isDate(left)) return types.isDate(right) && Object.is(left.getTime(), right.getTime());
    if (types.isRegExp(left))
      return types.isRegExp(right) && String(left) === String(right) && left.lastIndex === right.lastIndex;
    if (types.isBoxedPrimitive(left))
      return types.isBoxedPrimitive(right) && Object.is(left.valueOf(), right.valueOf());
    if (ArrayBuffer.isView(left)) return ArrayBuffer.isView(right) && Buffer.compare(viewOf(left), viewOf(right)) === 0;
    if (types.isAnyArrayBuffer(left))
      return types.isAnyArrayBuffer(right) && Buffer.compare(bytesOf(left)!, bytesOf(right)!) === 0;
    if (types.isSet(left)) return types.isSet(right) && this.#sameMembers(left, right);
    if (types.isMap(left)) return types.isMap(right) && this.#sameEntries(left, right);
    if (isError(left))
      return ["name", "message", "cause", "errors"].every((key) => this.#later(peek(left, key), peek(right, key)));
    return true;
  }

  #sameProperties(left: Bag, right: Bag): boolean {
    const { loose } = this.rules;
    const keysOf = (owner: Bag): PropertyKey[] =>
      loose ? enumerableKeys(owner).filter((key) => owner[key] !== undefined) : enumerableKeys(owner);
    const keys = keysOf(left);
    return (
      keys.length === keysOf(right).length &&
      keys.every((key) => isEnumerable(right, key) && this.#later(left[key], right[key]))
    );
  }

  #sameMembers(left: ReadonlySet<unknown>, right: ReadonlySet<unknown>): boolean {
    const onlyIn = (set: ReadonlySet<unknown>, other: ReadonlySet<unknown>): unknown[] =>
      [...set].filter((member) => !other.has(member));
    return left.size === right.size && this.#pairUp(onlyIn(left, right), onlyIn(right, left));
  }

  #sameEntries(left: ReadonlyMap<unknown, unknown>, right: ReadonlyMap<unknown, unknown>): boolean {
    if (left.size !== right.size) return false;
    for (const [key, value] of left) {
      if (!isObject(key) && !(right.has(key) && this.#later(value, right.get(key)))) return false;
    }
    const withObjectKeys = (map: ReadonlyMap<unknown, unknown>): Pair[] => [...map].filter(([key]) => isObject(key));
    return this.#pairUp(withObjectKeys(left), withObjectKeys(right));
  }

  #pairUp(left: unknown[], right: unknown[]): boolean {
    if (left.length !== right.length) return false;
    const isExact = !this.rules.loose && !this.rules.override;
    const keyOf = (member: unknown): string => (isExact && left.length > 8 ? fingerprint(member, 3) : "");
    const candidates = new Map<string, unknown[]>();
    for (const member of right) getOrCreate(candidates, keyOf(member), () => []).push(member);
    return left.every((member) => {
      const bucket = candidates.get(keyOf(member)) ?? [];
      const index = bucket.findIndex((candidate) => new Comparison(this.rules, this).run(member, candidate));
      return index >= 0 && bucket.splice(index, 1).length === 1;
    });
  }
}

export function isEqual(left: unknown, right: unknown, rules: EqualityRules = {}): boolean {
  if (!isObject(left) && !isObject(right)) return Object.is(left, right);
  return new Comparison(rules).run(left, right);
}
