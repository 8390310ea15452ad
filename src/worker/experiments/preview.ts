// A value on one bounded line. Unlike the printer of failures, it runs none of the user's code: no getter, trap or hook.
import { types } from "node:util";
import { HIDDEN } from "../../explain/secrets/hide.ts";
import { isSecretArgument, isSecretName } from "../../explain/secrets/names.ts";
import { printString } from "../../explain/shape.ts";
import { reveal, shorten } from "../../explain/text.ts";
import { isObject } from "../../system/values.ts";
import { counted } from "../../system/words.ts";
import type { Secrets } from "./secrets.ts";

const MAX_DEPTH = 4;
const MAX_ENTRIES = 50;
const MIN_STRING = 24;
const GETTER = Symbol("getter");

type Entry = [label: string, name: string, value: unknown];

/** A property's value, own or inherited, if reading it runs no code. */
export function dataAt(owner: unknown, key: PropertyKey): unknown {
  for (let each = owner; isObject(each) && !types.isProxy(each); each = Object.getPrototypeOf(each)) {
    const descriptor = Object.getOwnPropertyDescriptor(each, key);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}

function nameOf(value: unknown): string {
  const name = dataAt(value, "name");
  return typeof name === "string" ? reveal(shorten(name, 40)) : "";
}

function valueAt(owner: object, key: PropertyKey): unknown {
  const descriptor = Object.getOwnPropertyDescriptor(owner, key);
  return descriptor?.get ? GETTER : descriptor?.value;
}

function firstOf<T>(items: Iterable<T>): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) === MAX_ENTRIES) break;
  return taken;
}

function entriesOf(value: object, printKey: (key: unknown) => string): [Entry[], size: number] {
  if (Array.isArray(value)) {
    const items = Array.from({ length: Math.min(value.length, MAX_ENTRIES) }, (_, index) => valueAt(value, index));
    const words = items.map((item) =>
      typeof item === "string" || typeof item === "number" ? String(item).slice(0, 200) : "",
    );
    const nameAt = (index: number): string => {
      if (isSecretArgument(words.slice(0, index), words[index]!)) return "password";
      // In a pair such as a header, the first names the second.
      return index === 1 && value.length === 2 && !words[0]!.startsWith("-") ? words[0]! : "";
    };
    return [items.map((item, index) => ["", nameAt(index), item]), value.length];
  }
  if (types.isMap(value)) {
    const pairs = firstOf(Map.prototype.entries.call(value));
    return [
      pairs.map(([key, member]) => [`${printKey(key)} => `, typeof key === "string" ? key : "", member]),
      Reflect.get(Map.prototype, "size", value),
    ];
  }
  if (types.isSet(value))
    return [
      firstOf(Set.prototype.values.call(value)).map((member) => ["", "", member]),
      Reflect.get(Set.prototype, "size", value),
    ];
  const keys = [...new Set([...(types.isNativeError(value) ? ["message"] : []), ...Object.keys(value)])];
  const labelOf = (key: string): string => `${/^[\w$]{1,40}$/.test(key) ? key : printKey(key)}: `;
  // In a record such as a form's field, one property names another.
  const title = valueAt(value, "name") ?? valueAt(value, "key");
  const nameFor = (key: string): string => (key === "value" && typeof title === "string" ? title : key);
  return [keys.slice(0, MAX_ENTRIES).map((key) => [labelOf(key), nameFor(key), valueAt(value, key)]), keys.length];
}

function atomOf(value: unknown, room: number): string | undefined {
  if (value === GETTER) return "[Getter]";
  if (typeof value === "string") return printString(value, Math.max(room, MIN_STRING));
  if (!isObject(value))
    return Object.is(value, -0) ? "-0" : reveal(shorten(String(value), 80)) + (typeof value === "bigint" ? "n" : "");
  if (types.isProxy(value)) return "[Proxy]";
  if (typeof value === "function") return `[Function ${nameOf(value) || "(anonymous)"}]`;
  if (types.isDate(value)) return new Date(Date.prototype.getTime.call(value)).toJSON() ?? "Invalid Date";
  if (types.isRegExp(value)) return reveal(shorten(`/${Reflect.get(RegExp.prototype, "source", value)}/`, 80));
  const isOpaque = ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value) || types.isPromise(value);
  return isOpaque ? `[${nameOf(dataAt(value, "constructor"))}]` : undefined;
}

const isEnvironment = (value: object): boolean =>
  value === process.env || (process.env.PATH !== undefined && dataAt(value, "PATH") === process.env.PATH);

export function preview(name: string, value: unknown, room: number, secrets: Secrets, outer: unknown[] = []): string {
  const isSecret =
    typeof value === "string" || !isObject(value)
      ? secrets.hides(name, value)
      : typeof value !== "function" && isSecretName(name);
  if (value !== GETTER && isSecret) return HIDDEN;
  const atom = atomOf(value, room);
  if (atom !== undefined) return atom;
  if (isEnvironment(value as object)) return HIDDEN;
  if (outer.includes(value)) return "[Circular]";
  const inner = [...outer, value];
  const className = nameOf(dataAt(Object.getPrototypeOf(value), "constructor")).replace(/^(?:Object|Array)$/, "");
  const [open, close] = Array.isArray(value) ? ["[", "]"] : ["{", "}"];
  const head = className ? `${className} ${open}` : open;
  const [entries, size] = entriesOf(value as object, (key) => preview("", key, 0, secrets, inner));
  if (size === 0) return head + close;
  if (room <= head.length || outer.length >= MAX_DEPTH) return `${head} … ${close}`;
  const parts: string[] = [];
  let left = room - head.length;
  for (const [label, key, member] of entries) {
    if (left <= 0) break;
    parts.push(label + preview(key, member, left - label.length, secrets, inner));
    left -= parts.at(-1)!.length + 2;
  }
  if (parts.length < size) parts.push(`… ${counted(size - parts.length, "more", "more")}`);
  return `${head} ${parts.join(", ")} ${close}`;
}

/** Reading even a descriptor can throw, as for a module's export that has no value yet. */
export function safePreview(name: string, value: unknown, room: number, secrets: Secrets): string {
  try {
    return preview(name, value, room, secrets);
  } catch {
    return "[cannot be read]";
  }
}
