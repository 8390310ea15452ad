export type AnyFunction = (...args: any[]) => any;
export type Class<T = unknown> = abstract new (...args: any[]) => T;
export type MaybePromise<T> = T | Promise<T>;

export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** Reads a property of a value that may be a hostile proxy or have a throwing getter. */
export function peek(value: unknown, key: PropertyKey): unknown {
  try {
    return isObject(value) ? value[key] : undefined;
  } catch {
    return undefined;
  }
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof peek(value, "then") === "function";
}

/** Continues at once with a plain value, and later with a promised one. */
export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function lazy<T>(create: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: create() }).value;
}

export function getOrCreate<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

export interface Deferred<T> {
  promise: Promise<T>;
  resolve(value: T): void;
  reject(reason: unknown): void;
}

export function defer<T = void>(): Deferred<T> {
  const deferred = {} as Deferred<T>;
  deferred.promise = new Promise<T>((resolve, reject) => Object.assign(deferred, { resolve, reject }));
  return deferred;
}

export const noop = (): void => {};

export const toArray = <T>(value: T | readonly T[] | undefined): T[] =>
  value === undefined ? [] : Array.isArray(value) ? [...value] : [value as T];

/** A copy that can be sent to another process. Functions, cycles and instances of classes are left out. */
export function plainData<T>(value: T, ancestors: unknown[] = []): T {
  if (typeof value === "symbol" || ancestors.includes(value)) return undefined as T;
  if (!isObject(value) || [RegExp, Date, Map, Set].some((kind) => value instanceof kind)) return value;
  const inner = [...ancestors, value];
  if (Array.isArray(value)) return value.map((each) => plainData(each, inner)) as T;
  if (![Object.prototype, null].includes(Object.getPrototypeOf(value))) return undefined as T;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, plainData(each, inner)])) as T;
}

export const messageOf = (error: unknown): string => String(peek(error, "message") ?? error);
