// What a value looks like, one level deep. Printing and diffing both build on this.
import { inspect, types } from "node:util";
import { isObject, lazy, peek } from "../system/values.ts";
import { counted } from "../system/words.ts";
import { hiddenStateOf } from "./hidden-state.ts";
import { isDomNode, isUnreadable, markupOf, tagOf } from "./platform-state.ts";
import { atCharacter, quote, reveal, shorten } from "./text.ts";

/** Text that stands where a value would, such as a hole in an array. */
class Placeholder {
  constructor(readonly text: string) {}
}

export const HOLE = new Placeholder("<empty>");
const GETTER = new Placeholder("[Getter]");

export interface Entry {
  /** What precedes the value, such as `name: `. */
  label: string;
  /** The step that a path takes to reach the value, such as `.name`. */
  step: string;
  key: unknown;
  value: unknown;
}

export interface Container {
  kind: "list" | "map" | "set" | "record" | "pattern";
  open: string;
  close: string;
  /** Elements come first, then named properties. */
  elementCount: number;
  size: number;
  entryAt(index: number): Entry;
}

export type Shape = string | Container;

const MAX_ATOM = 400;
const MAX_BYTES = 32;
/** Listing the keys of a longer array, only to find extra properties, would take too long. */
const MAX_LIST_SCANNED = 20_000;
const identifierPattern = lazy(() => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u);

export function printString(text: string, limit = MAX_ATOM): string {
  if (text.length <= limit) return quote(text);
  const end = atCharacter(text, limit);
  return `${quote(text.slice(0, end))}… ${counted(text.length - end, "more character")}`;
}

function printPrimitive(value: unknown): string {
  if (typeof value === "string") return printString(value);
  if (typeof value === "bigint") return shorten(`${value}n`, MAX_ATOM);
  return Object.is(value, -0) ? "-0" : reveal(shorten(String(value), MAX_ATOM));
}

const isPlainName = (key: PropertyKey): key is string =>
  typeof key === "string" && identifierPattern().test(key) && reveal(key) === key;

export function stepTo(key: PropertyKey): string {
  if (isPlainName(key)) return `.${key}`;
  return `[${typeof key === "string" && /^\d+$/.test(key) ? key : printPrimitive(key)}]`;
}

export function classNameOf(value: object): string {
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === null) return "[null prototype]";
  const name = peek(peek(prototype, "constructor"), "name");
  return typeof name === "string" && name !== "" ? reveal(name) : "(anonymous)";
}

export const isError = (value: unknown): value is Error => {
  try {
    return types.isNativeError(value) || value instanceof Error;
  } catch {
    return false;
  }
};

export function enumerableKeys(value: object): (string | symbol)[] {
  const symbols = Object.getOwnPropertySymbols(value);
  const keys = Object.keys(value);
  return symbols.length === 0
    ? keys
    : [...keys, ...symbols.filter((key) => Object.prototype.propertyIsEnumerable.call(value, key))];
}

export function bytesOf(value: unknown): Uint8Array | undefined {
  if (types.isUint8Array(value)) return value;
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  return types.isDataView(value) ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : undefined;
}

export const hexBytes = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");

interface Pattern {
  asymmetricMatch(value: unknown, testers: unknown[]): unknown;
  toAsymmetricMatcher?(): string;
  sample?: unknown;
}

export const isPattern = (value: unknown): value is Pattern => typeof peek(value, "asymmetricMatch") === "function";

/** Matchers, ours and those of `expect`, say what they stand for. */
function shapeOfPattern(pattern: Pattern, options: ShapeOptions): Shape {
  if (pattern.toAsymmetricMatcher) return reveal(shorten(pattern.toAsymmetricMatcher(), MAX_ATOM));
  const name = pattern.toString === Object.prototype.toString ? "AsymmetricMatcher" : String(pattern);
  if (!("sample" in pattern)) return name;
  const sample = shapeOf(pattern.sample, options);
  return typeof sample === "string"
    ? `${name} ${sample}`
    : { ...sample, kind: "pattern", open: `${name} ${sample.open}` };
}

function printOpaque(value: object, name: string): string | undefined {
  if (typeof value === "function") {
    const label = String(peek(value, "name") || "(anonymous)");
    return /^class\b/.test(Function.prototype.toString.call(value)) ? `[class ${label}]` : `[Function ${label}]`;
  }
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? "Invalid Date" : value.toISOString();
  if (types.isRegExp(value)) return String(value);
  if (types.isBoxedPrimitive(value)) return `[${name}: ${printPrimitive(value.valueOf())}]`;
  if (isUnreadable(value)) return `[${tagOf(value)}]`;
  const bytes = bytesOf(value);
  if (bytes)
    return `${name}(${bytes.length}) <${hexBytes(bytes.subarray(0, MAX_BYTES))}${bytes.length > MAX_BYTES ? " …" : ""}>`;
  if (name === "Object" || name === "Array") return undefined;
  if (isDomNode(value)) return peek(value, "nodeType") === 3 ? `#text ${quote(markupOf(value))}` : markupOf(value);
  if (name === "URL") return `URL ${quote(String(value))}`;
  const hasOwnView = typeof peek(value, inspect.custom) === "function" && !isError(value);
  return hasOwnView && !(Symbol.toStringTag in value && hiddenStateOf(value, false)?.isWhole)
    ? inspect(value, { breakLength: Infinity }).replace(/\n\s*/g, " ")
    : undefined;
}

function propertyEntry(owner: object, key: string | symbol, callGetters: boolean): Entry {
  const label = isPlainName(key) ? key : typeof key === "symbol" ? `[${printPrimitive(key)}]` : printString(key, 80);
  let value: unknown;
  try {
    value = !callGetters && Object.getOwnPropertyDescriptor(owner, key)?.get ? GETTER : Reflect.get(owner, key);
  } catch {
    value = new Placeholder("[Getter that throws]");
  }
  return { label: `${label}: `, step: stepTo(key), key, value };
}

export interface ShapeOptions {
  /** Off when printing, which must have no effects; on when diffing, as equality has called them already. */
  callGetters: boolean;
  printKey(key: unknown): string;
}

function containerOf(value: object, name: string, { callGetters, printKey }: ShapeOptions): Container {
  const build = (
    kind: Container["kind"],
    open: string,
    count: number,
    elementAt: (index: number) => Entry,
    keys: (string | symbol)[],
  ): Container => ({
    kind,
    open,
    close: kind === "list" ? "]" : "}",
    elementCount: count,
    size: count + keys.length,
    entryAt: (index) => (index < count ? elementAt(index) : propertyEntry(value, keys[index - count]!, callGetters)),
  });

  if (Array.isArray(value) || types.isTypedArray(value) || types.isArgumentsObject(value)) {
    const list = value as unknown[];
    const extras =
      list.length > MAX_LIST_SCANNED
        ? []
        : enumerableKeys(list).filter((key) => typeof key !== "string" || !/^\d+$/.test(key));
    const elementAt = (index: number): Entry => ({
      label: "",
      step: `[${index}]`,
      key: index,
      value: index in list ? peek(list, index) : HOLE,
    });
    return build("list", name === "Array" ? "[" : `${name} [`, list.length, elementAt, extras);
  }
  const keys = enumerableKeys(value);
  if (types.isMap(value)) {
    const pairs = [...value];
    const elementAt = (index: number): Entry => {
      const [key, member] = pairs[index]!;
      return { label: `${printKey(key)} => `, step: `.get(${printKey(key)})`, key, value: member };
    };
    return build("map", `${name} {`, pairs.length, elementAt, keys);
  }
  if (types.isSet(value)) {
    const members = [...value];
    return build(
      "set",
      `${name} {`,
      members.length,
      (index) => ({ label: "", step: "", key: members[index], value: members[index] }),
      keys,
    );
  }
  const hidden = isError(value)
    ? ["message", "cause", "errors"].filter((key) => key in value && !keys.includes(key))
    : [];
  const open = name === "Object" ? "{" : `${name} {`;
  const state = hiddenStateOf(value, callGetters);
  const fields = Object.entries(state?.fields ?? {});
  const fieldAt = (index: number): Entry => {
    const [key, member] = fields[index]!;
    return { label: `${key}: `, step: `.${key}`, key, value: member };
  };
  return build("record", open, fields.length, fieldAt, state?.isWhole ? [] : [...hidden, ...keys]);
}

/** Never throws, whatever the value does. */
export function shapeOf(value: unknown, options: ShapeOptions): Shape {
  if (!isObject(value)) return printPrimitive(value);
  try {
    if (value instanceof Placeholder) return value.text;
    if (typeof value !== "function" && isPattern(value)) return shapeOfPattern(value, options);
    const name = classNameOf(value);
    const opaque = printOpaque(value, name);
    return opaque === undefined ? containerOf(value, name, options) : reveal(shorten(opaque, MAX_ATOM));
  } catch {
    return types.isProxy(value) ? "[Proxy that throws]" : "[object that cannot be read]";
  }
}
