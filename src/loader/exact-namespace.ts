// A module's namespace as the language defines it: sorted, sealed, live, and not writable from outside.
import { getOrCreate } from "../system/values.ts";
import { byCodePoint } from "../system/words.ts";
import type { Importable } from "./foreign-module.ts";
import { exportedNames, resolveExport } from "./linking.ts";

const namespaces = new WeakMap<Importable, object>();

function create(module: Importable): object {
  const isExported = (name: string): boolean =>
    !["missing", "ambiguous"].includes(resolveExport(module, name) as string);
  const names = exportedNames(module).filter(isExported).toSorted(byCodePoint);
  const target = Object.create(null, { [Symbol.toStringTag]: { value: "Module" } }) as Record<string, unknown>;
  for (const name of names) Object.defineProperty(target, name, { writable: true, enumerable: true });
  Object.preventExtensions(target);
  // The target follows along, as `util.inspect` reads it directly.
  const read = (name: string): unknown => (target[name] = module.holderOf(name)[name]);
  const isExport = (key: string | symbol): key is string => typeof key === "string" && key in target;
  const namespace = new Proxy(target, {
    get: (_, key) => (isExport(key) ? read(key) : Reflect.get(target, key)),
    set: () => false,
    ownKeys: () => [...names, Symbol.toStringTag],
    getOwnPropertyDescriptor: (_, key) => (isExport(key) && read(key), Reflect.getOwnPropertyDescriptor(target, key)),
    defineProperty(_, key, descriptor): boolean {
      if (!isExport(key)) return Reflect.defineProperty(target, key, descriptor);
      const value = read(key);
      const isChange = descriptor.writable === false || ("value" in descriptor && !Object.is(descriptor.value, value));
      return !isChange && Reflect.defineProperty(target, key, descriptor);
    },
  });
  // A module may export its own namespace.
  namespaces.set(module, namespace);
  for (const name of names) if (module.isFixed(name)) read(name);
  return namespace;
}

/** A mock, or a module that Inquest serves, keeps the namespace that it has. */
export const exactNamespace = (module: Importable): object =>
  module.isOpen ? module.namespace() : getOrCreate(namespaces, module, () => create(module));
