import { isObject, peek } from "../system/values.ts";

/** What an importer needs from a module, whatever its format. */
export interface Importable {
  /** Whether it may turn out to have any name, so that none can be refused. */
  readonly isOpen: boolean;
  adviceOnMissing?(name: string): string | undefined;
  /** An object that has the name, now or once the module has run. */
  holderOf(name: string): Record<string, unknown>;
  provides(name: string, seen?: Set<Importable>): boolean;
  /** Whether the export has its final value, so that it can be copied. */
  isFixed(name: string): boolean;
  names(): string[];
  namespace(): object;
}

/** How `default` is found: `node` takes the whole value, `babel` honours `__esModule`, and `named` reads a property. */
export type Interop = "node" | "babel" | "named";

/** A built-in module as Node's own `import` gives it: a spy on its default export reaches no named one. */
export function fixedNamespaceOf(exports: object): object {
  const properties = Object.entries(Object.getOwnPropertyDescriptors(exports))
    .filter(([, { enumerable }]) => enumerable)
    .map(([name, { get, value }]) => [
      name,
      { enumerable: true, ...(get ? { get: () => get.call(exports) } : { value }) },
    ]);
  const own = { default: { value: exports, enumerable: true }, [Symbol.toStringTag]: { value: "Module" } };
  return Object.preventExtensions(Object.create(null, { ...Object.fromEntries(properties), ...own }));
}

/** A value seen as a module: CommonJS, JSON, a built-in, a mock or one of Inquest's own. */
export class ForeignModule implements Importable {
  readonly #members: Record<string, unknown>;
  readonly #hasOwnDefault: boolean;
  #namespace: object | undefined;

  constructor(
    readonly value: unknown,
    interop: Interop,
    readonly isOpen = true,
  ) {
    this.#members = isObject(value) ? value : {};
    this.#hasOwnDefault =
      interop === "named" || (interop === "babel" && Boolean(peek(value, "__esModule")) && "default" in this.#members);
  }

  holderOf(name: string): Record<string, unknown> {
    return name === "default" && !this.#hasOwnDefault ? { default: this.value } : this.#members;
  }

  provides(name: string): boolean {
    return name === "default" || Object.hasOwn(this.#members, name);
  }

  isFixed(): boolean {
    return false;
  }

  names(): string[] {
    return Object.keys(this.#members).filter((name) => name !== "__esModule");
  }

  /** A view, not a copy, so that a spy set through it reaches every importer. */
  namespace(): object {
    if (this.#hasOwnDefault) return this.#members;
    const members = this.#members;
    const read = (key: string | symbol): unknown => {
      if (key === "default") return this.value;
      return key === Symbol.toStringTag
        ? "Module"
        : Object.hasOwn(members, key) || (key !== "then" && !(key in Function.prototype))
          ? members[key as string]
          : undefined;
    };
    const has = (key: string | symbol): boolean => typeof key === "string" && this.provides(key);
    return (this.#namespace ??= new Proxy(Object.create(null) as object, {
      get: (_, key) => read(key),
      has: (_, key) => has(key),
      ownKeys: () => [...new Set([...this.names(), "default"])],
      getOwnPropertyDescriptor: (_, key) =>
        has(key) ? { value: read(key), writable: true, enumerable: true, configurable: true } : undefined,
      set: (_, key, value) => Reflect.set(members, key, value),
      defineProperty: (_, key, descriptor) => Reflect.defineProperty(members, key, descriptor),
    }));
  }
}
