// What a module finds around it as it is evaluated: the globals, and the built-in objects that get patched or stubbed.
import { types } from "node:util";
import { hashOf } from "../../inputs/fingerprint.ts";
import { isObject } from "../../system/values.ts";

const { ownKeys, getOwnPropertyDescriptor, defineProperty, deleteProperty } = Reflect;
const CLASSES = [Object, Array, String, Number, Function, Promise, Symbol, Date, RegExp, Error, Map, Set];
const OWNERS: object[] = [
  globalThis,
  globalThis.Math,
  globalThis.JSON,
  globalThis.Reflect,
  console,
  ...CLASSES,
  ...CLASSES.map(({ prototype }) => prototype),
];

type Properties = Map<PropertyKey, PropertyDescriptor>;

const propertiesOf = (owner: object): Properties =>
  new Map(ownKeys(owner).map((key) => [key, getOwnPropertyDescriptor(owner, key)!]));

const isSame = (a: PropertyDescriptor | undefined, b: PropertyDescriptor | undefined): boolean =>
  a === b || (a !== undefined && b !== undefined && Object.is(a.value, b.value) && a.get === b.get);

/** Grows when something is added to a list, a table or a registry. */
export function sizeOf(value: unknown): number {
  if (!isObject(value) || types.isProxy(value)) return 0;
  if (types.isMap(value)) return Reflect.get(Map.prototype, "size", value);
  if (types.isSet(value)) return Reflect.get(Set.prototype, "size", value);
  return Array.isArray(value) ? value.length : ArrayBuffer.isView(value) ? 0 : ownKeys(value).length;
}

export const isBuiltInObject = (value: unknown): boolean => value === process || OWNERS.includes(value as object);

export class GlobalState {
  readonly #properties = OWNERS.map(propertiesOf);
  #signature: string | undefined;

  /** A quick look, which misses a value that has only been replaced. */
  get seemsCurrent(): boolean {
    return ownKeys(globalThis).length === this.#properties[0]!.size;
  }

  /** The same in any process that has the same globals, whatever their values are. */
  get signature(): string {
    const [globals] = this.#properties;
    const isDefined = (each: PropertyDescriptor): boolean => each.get !== undefined || (each.value ?? null) !== null;
    return (this.#signature ??= hashOf(
      [...globals!]
        .flatMap(([key, each]) => (typeof key === "string" && isDefined(each) ? key : []))
        .toSorted()
        .join(),
    ));
  }

  /** Runs `work` with things as they were, where `present` has them otherwise. */
  restoredFrom<T>(present: GlobalState, work: () => T): T {
    const put = (owner: object, key: PropertyKey, descriptor: PropertyDescriptor | undefined): boolean =>
      descriptor ? defineProperty(owner, key, descriptor) : deleteProperty(owner, key);
    const stubs = (present === this ? [] : OWNERS).flatMap((owner, index) => {
      const [before, now] = [this.#properties[index]!, present.#properties[index]!];
      const keys = [...new Set([...before.keys(), ...now.keys()])].filter(
        (key) => !isSame(before.get(key), now.get(key)),
      );
      return keys.map((key) => ({ owner, key, before: before.get(key), now: now.get(key) }));
    });
    for (const { owner, key, before } of stubs) put(owner, key, before);
    try {
      return work();
    } finally {
      for (const { owner, key, now } of stubs) put(owner, key, now);
    }
  }
}

/** Returns a test of whether anything global has been added, replaced or filled since. It is quick enough for each module. */
export function watchGlobals(): () => boolean {
  const counts = OWNERS.map((owner) => ownKeys(owner).length);
  const values = OWNERS.flatMap((owner) =>
    [...propertiesOf(owner)].flatMap(([key, { value, writable }]) => {
      const isData = owner === globalThis && typeof value === "object" && !isBuiltInObject(value);
      return writable ? { owner, key, value, size: isData ? sizeOf(value) : undefined } : [];
    }),
  );
  const listeners = process.eventNames().length;
  return () =>
    OWNERS.some((owner, index) => ownKeys(owner).length !== counts[index]) ||
    values.some(
      ({ owner, key, value, size }) =>
        !Object.is(Reflect.get(owner, key), value) || (size !== undefined && sizeOf(value) !== size),
    ) ||
    process.eventNames().length !== listeners;
}
