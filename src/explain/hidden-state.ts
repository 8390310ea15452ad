// The state that an object keeps apart from its enumerable properties.
import { types } from "node:util";
import { getOrCreate, lazy, peek } from "../system/values.ts";
import { type State, platformReaderFor } from "./platform-state.ts";
import { privateFieldsOf } from "./private-fields.ts";

export interface HiddenState {
  /** Absent if there is state that cannot be read. Such an object equals only itself. */
  fields: State | undefined;
  /** Whether its own properties are mere plumbing. */
  isWhole: boolean;
  /** The fields are what its getters gave. */
  isComputed?: boolean;
}

interface ClassTraits {
  hasPrivateFields: boolean;
  /** Its state is in weak maps, which is also what compilers make of private fields. */
  hasSideTables: boolean;
  isNative: boolean;
  getters: string[];
}

const privateFieldPattern = lazy(() => /(?:\.|[{;}]\s*|^\s*)#[\p{ID_Start}$_]/mu);
const SIDE_TABLE = /[pP]rivate(?:Field|Add|Set)\w*\)?\(this\b|\.set\(this,/;
const NATIVE = /\{\s*\[native code\]\s*\}$/;

const traitsByPrototype = new WeakMap<object, ClassTraits>();

function traitsOf(prototype: object): ClassTraits {
  return getOrCreate(traitsByPrototype, prototype, () => {
    const parent: object | null = Object.getPrototypeOf(prototype);
    if (parent === null) return { hasPrivateFields: false, hasSideTables: false, isNative: false, getters: [] };
    const members = Object.getOwnPropertyDescriptors(prototype);
    const type: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
    const source = typeof type === "function" && !types.isProxy(type) ? Function.prototype.toString.call(type) : "";
    const inherited = traitsOf(parent);
    return {
      hasPrivateFields: inherited.hasPrivateFields || privateFieldPattern().test(source),
      hasSideTables: inherited.hasSideTables || SIDE_TABLE.test(source),
      isNative: NATIVE.test(source) && !/^bound /.test(String(peek(type, "name"))),
      getters: [...inherited.getters, ...Object.keys(members).filter((name) => members[name]!.get)],
    };
  });
}

/** Equality and printing know the contents of these. */
const isBuiltInValue = (value: object): boolean =>
  Array.isArray(value) ||
  ArrayBuffer.isView(value) ||
  [types.isDate, types.isRegExp, types.isMap, types.isSet, types.isNativeError, types.isBoxedPrimitive].some((is) =>
    is(value),
  ) ||
  types.isAnyArrayBuffer(value);

/** Its events and styles have a few properties of their own, which are not their state. */
const isWrapperOfJsdom = (value: object, getters: string[]): boolean =>
  getters.includes("cssText") || Object.getOwnPropertySymbols(value).some(({ description }) => description === "impl");

/** A copy of its properties would not stand for such an object. This runs none of its code. */
export function mayHideState(prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype) return false;
  const { hasPrivateFields, hasSideTables } = traitsOf(prototype);
  return hasPrivateFields || hasSideTables;
}

/** Gives nothing for an object that hides nothing. */
export function hiddenStateOf(value: object, callGetters: boolean): HiddenState | undefined {
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype === null || prototype === Object.prototype || prototype === Array.prototype) return undefined;
  const { hasPrivateFields, hasSideTables, isNative, getters } = traitsOf(prototype);
  const read = Symbol.toStringTag in value ? platformReaderFor(value) : undefined;
  if (read) {
    try {
      return { fields: read(value), isWhole: true };
    } catch {
      // It only borrows the tag, as a stub does.
    }
  }
  if (hasPrivateFields && !types.isProxy(value)) return { fields: privateFieldsOf(value), isWhole: false };
  if (!hasPrivateFields && !hasSideTables && !isNative && getters.length === 0) return undefined;
  const isBlank = Object.keys(value).length === 0 && !isBuiltInValue(value);
  if (getters.length > 0 && (isBlank || hasSideTables || isWrapperOfJsdom(value, getters)))
    return callGetters
      ? {
          fields: Object.fromEntries(getters.map((name) => [name, peek(value, name)])),
          isWhole: false,
          isComputed: true,
        }
      : undefined;
  return isBlank && (isNative || hasSideTables || hasPrivateFields) ? { fields: undefined, isWhole: false } : undefined;
}
