import { type AnyFunction, isObject, peek } from "../../system/values.ts";
import { type Mock, spies } from "./spies.ts";

const FUNCTION_FIELDS = new Set<PropertyKey>(["length", "name", "prototype", "arguments", "caller"]);
const MOCKABLE = /^\[object (?:Object|Module|(?:Async)?(?:Generator)?Function)\]$/;

/** Own and inherited properties, short of those that every object or function has. */
function propertiesOf(value: object): Map<string | symbol, PropertyDescriptor> {
  const properties = new Map<string | symbol, PropertyDescriptor>();
  for (
    let owner: object | null = value;
    owner && owner !== Object.prototype && owner !== Function.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const key of Reflect.ownKeys(owner)) {
      const isSkipped =
        properties.has(key) || key === "constructor" || (typeof value === "function" && FUNCTION_FIELDS.has(key));
      if (!isSkipped) properties.set(key, Object.getOwnPropertyDescriptor(owner, key)!);
    }
  }
  return properties;
}

export interface AutomockOptions {
  /** Record calls, but keep what the functions do. */
  keepsBehaviour?: boolean;
  /** The getters of objects and classes still run. */
  keepsGetters?: boolean;
  adapt?(mock: Mock): Mock;
}

/** A copy in which every function is a mock and every array is empty. */
export function automock<T>(
  root: T,
  { keepsBehaviour, keepsGetters, adapt = (mock) => mock }: AutomockOptions = {},
): T {
  const copies = new Map<unknown, unknown>();

  function mockFunction(original: AnyFunction): Mock {
    const methods = isObject(original.prototype)
      ? [...propertiesOf(original.prototype)].filter(([, { value }]) => typeof value === "function")
      : [];
    const mock = spies().createMockInstance({
      name: original.name,
      prototypeMembers: methods.map(([key]) => key),
      originalImplementation: keepsBehaviour ? original : undefined,
      keepMembersImplementation: keepsBehaviour,
    }) as Mock;
    copies.set(original, mock);
    for (const [key, { value }] of methods)
      Object.defineProperty(mock.prototype, key, { value: copy(value), writable: true, configurable: true });
    if (keepsGetters && isObject(original.prototype))
      for (const [key, descriptor] of propertiesOf(original.prototype))
        if (descriptor.get) Object.defineProperty(mock.prototype, key, descriptor);
    return adapt(mock);
  }

  function copy(value: unknown): unknown {
    if (copies.has(value)) return copies.get(value);
    if (Array.isArray(value)) return keepsBehaviour ? value : [];
    if (!isObject(value) || !MOCKABLE.test(Object.prototype.toString.call(value))) return value;
    const result: object = typeof value === "function" ? mockFunction(value as AnyFunction) : {};
    copies.set(value, result);
    // A module's getters are its exports; any other getter is behaviour.
    const isModule = value === root;
    for (const [key, descriptor] of propertiesOf(value)) {
      if (descriptor.get && !isModule && keepsGetters && !Object.hasOwn(result, key)) {
        Object.defineProperty(result, key, descriptor);
        continue;
      }
      const member = descriptor.get && !isModule && !keepsBehaviour ? undefined : copy(peek(value, key));
      if (!Object.hasOwn(result, key))
        Object.defineProperty(result, key, {
          value: member,
          writable: true,
          configurable: true,
          enumerable: descriptor.enumerable,
        });
    }
    return result;
  }

  return copy(root) as T;
}
