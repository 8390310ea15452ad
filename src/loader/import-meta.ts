import path from "node:path";
import { urlOfId } from "./module-url.ts";

const BOOLEANS = new Set<PropertyKey>(["DEV", "PROD", "SSR"]);

const defaults = (): Record<PropertyKey, unknown> => {
  const isProduction = process.env.NODE_ENV === "production";
  return { MODE: "test", BASE_URL: "/", DEV: !isProduction, PROD: isProduction, SSR: !("window" in globalThis) };
};

function read(name: string | symbol): unknown {
  const value = process.env[name as string];
  return value === undefined ? defaults()[name] : BOOLEANS.has(name) ? value !== "" : value;
}

/** Vite's `import.meta.env`: a view of `process.env`, so it needs no resetting of its own. */
export const importMetaEnv: object = new Proxy(
  {},
  {
    get: (_, name) => read(name),
    has: (_, name) => read(name) !== undefined,
    set: (_, name, value) => Reflect.set(process.env, name, BOOLEANS.has(name) ? (value ? "1" : "") : value),
    deleteProperty: (_, name) => Reflect.deleteProperty(process.env, name),
    ownKeys: () => Object.keys({ ...defaults(), ...process.env }),
    getOwnPropertyDescriptor: (_, name) =>
      read(name) === undefined
        ? undefined
        : { value: read(name), writable: true, enumerable: true, configurable: true },
  },
);

/** Reads as `importMetaEnv`, and keeps what is written to itself. */
export const overlayOfEnv = (): object =>
  new Proxy<Record<PropertyKey, unknown>>(
    {},
    {
      get: (own, name) => (Object.hasOwn(own, name) ? own[name] : read(name)),
      has: (own, name) => Object.hasOwn(own, name) || read(name) !== undefined,
      set: (own, name, value) => Reflect.set(own, name, value),
      ownKeys: (own) => Object.keys({ ...importMetaEnv, ...own }),
      getOwnPropertyDescriptor: (own, name) =>
        Reflect.getOwnPropertyDescriptor(own, name) ?? Reflect.getOwnPropertyDescriptor(importMetaEnv, name),
    },
  );

/** `find` gives a module's id, or nothing for a relative path that leads to no file. */
export function createImportMeta(id: string, file: string, find: (specifier: string) => string | undefined): object {
  const url = urlOfId(id);
  const resolve = (specifier: string): string => {
    const found = find(specifier);
    return found === undefined ? new URL(specifier, url).href : urlOfId(found);
  };
  return { url, filename: file, dirname: path.dirname(file), main: false, resolve };
}
