// Puts a window of jsdom or happy-dom on the global object, for one file.
import path from "node:path";
import { loadBundled } from "../loader/bundled-package.ts";
import { currentScope } from "../panic/scope.ts";

import type { FileContext } from "../worker/run/file-context.ts";
import { boot } from "../system/bundles.ts";
import { wrapMethod } from "../system/internals.ts";
import { type AnyFunction, peek } from "../system/values.ts";
import { listed } from "../system/words.ts";
import { ENVIRONMENTS } from "../project/config.ts";
import { conventionsOf } from "./conventions.ts";
import { Stubs } from "./mocking/stubs.ts";

type Window = Record<string, any>;

/** Node has these too, but the DOM only works with its own. */
const REPLACED = new Set([
  ...["Event", "EventTarget", "CustomEvent", "MessageEvent", "CloseEvent", "ErrorEvent", "DOMException"],
  ...["Blob", "File", "FormData", "Navigator", "navigator", "Storage", "localStorage", "sessionStorage"],
]);

/** Loaded once for each worker, outside the module graph: only the window is new for each file. */
const libraries = new Map<string, Window>();

/** The file of the package that an environment needs, as seen from the first of these places that has it. */
export function findEnvironmentPackage(name: string, { loader, path: file }: FileContext, ...places: string[]): string {
  const entry = [...places, file, path.join(loader.options.root, "package.json")]
    .map((from) => loader.resolver.resolve(name, from, "import"))
    .find(Boolean);
  if (entry) return entry;
  throw new Error(
    `This file asks for the ${name} environment, but ${name} is not installed. Install it with: npm install --save-dev ${name}`,
  );
}

function loadLibrary(name: string, file: FileContext, adopt: () => void): Window {
  const known = libraries.get(name);
  if (known) return known;
  const entry = findEnvironmentPackage(name, file);
  // jsdom reads files that lie beside its modules.
  const bundled = name === "happy-dom" && !file.settings.loader.isDebugging ? loadBundled(entry) : undefined;
  if (bundled) file.atEnd.push(bundled.save);
  libraries.set(name, (bundled?.exports ?? boot.requireOwn(entry)) as Window);
  adopt();
  return libraries.get(name)!;
}

function openJsdom({ JSDOM }: Window, { html = "<!DOCTYPE html>", ...options }: Window): Window {
  const dom = new JSDOM(html, { pretendToBeVisual: true, runScripts: "dangerously", ...options });
  // Seen from outside its context, the window does not list its classes.
  const window: Window = dom.getInternalVMContext();
  // `fetch` needs Node's AbortSignal, which jsdom refuses.
  wrapMethod(
    window.EventTarget.prototype,
    "addEventListener",
    (add) =>
      function (this: Window, type: string, listener: unknown, given?: Window) {
        if (!(given?.signal instanceof AbortSignal)) return add.call(this, type, listener, given);
        const { signal, ...rest } = given;
        signal.addEventListener("abort", () => this.removeEventListener(type, listener, rest));
        return signal.aborted ? undefined : add.call(this, type, listener, rest);
      },
    "this version of jsdom",
  );
  return window;
}

function keysOf(window: object | null): string[] {
  const isTop = window === null || Object.getPrototypeOf(window) === null;
  return isTop ? [] : [...Object.getOwnPropertyNames(window), ...keysOf(Object.getPrototypeOf(window))];
}

function expose(window: Window, stubs: Stubs): void {
  for (const key of new Set(keysOf(window))) {
    if (key.startsWith("_") || (key in globalThis && !REPLACED.has(key))) continue;
    const method =
      /^[a-z]/.test(key) && typeof peek(window, key) === "function"
        ? (window[key] as AnyFunction).bind(window)
        : undefined;
    let replacement = method && { value: method as unknown };
    stubs.define(globalThis, key, undefined);
    Object.defineProperty(globalThis, key, {
      get: () => (replacement ? replacement.value : window[key]),
      set(value) {
        if (key.startsWith("on")) window[key] = value;
        else replacement = { value };
      },
    });
  }
  for (const key of ["window", "self", "top", "parent"]) stubs.define(globalThis, key, globalThis);
  Object.defineProperty(window.document, "defaultView", { get: () => globalThis, configurable: true });
}

/** The DOM catches what an event listener throws. Unless the test listens for it, it is a failure. */
export function reportWindowErrors(window: Window): void {
  let listeners = 0;
  window.addEventListener("error", (event: Window) => {
    if (listeners > 0 || event.error === undefined || event.error === null) return;
    event.preventDefault();
    currentScope().owner?.fail(event.error, "an uncaught exception in the DOM", "uncaught-exception");
  });
  for (const [method, change] of [
    ["addEventListener", 1],
    ["removeEventListener", -1],
  ] as const) {
    const original = window[method].bind(window);
    window[method] = (type: string, ...rest: unknown[]): unknown => (
      (listeners += type === "error" ? change : 0),
      original(type, ...rest)
    );
  }
}

/** The text behind a comment such as `@inquest-environment`, in any runner's spelling. */
export function pragmaIn(source: string, name: "environment" | "environment-options"): string | undefined {
  const pattern = `^\\s*(?:/\\*+|\\*|//)\\s*@(?:inquest|vitest|jest)-${name}[ \\t]+(.*?)\\s*(?:\\*/|$)`;
  return source.includes("-environment") ? new RegExp(pattern, "m").exec(source)?.[1] : undefined;
}

export function openEnvironment(file: FileContext, adopt: () => void, usual = file.settings.environment): void {
  const pragma = (name: Parameters<typeof pragmaIn>[1]): string | undefined => pragmaIn(file.source, name);
  const name = pragma("environment")?.replace(/^jest-environment-|^@(?=happy-dom)|\/jest-environment$/g, "") ?? usual;
  if (name === "node") return;
  if (name !== "jsdom" && name !== "happy-dom")
    throw new Error(`Inquest does not support the environment "${name}". Use ${listed(ENVIRONMENTS, "or")}.`);
  const given: Window = { ...file.settings.environmentOptions, ...JSON.parse(pragma("environment-options") ?? "{}") };
  const { jsdom, happyDOM, ...common } = given;
  const library = loadLibrary(name, file, adopt);
  const url = conventionsOf(file).domUrl;
  const window =
    name === "jsdom"
      ? openJsdom(library, { url, ...common, ...jsdom })
      : new library.GlobalWindow({ url, console, ...common, ...happyDOM });
  file.atEnd.push(() => (name === "jsdom" ? window.close() : window.happyDOM.close()));
  reportWindowErrors(window);
  expose(window, new Stubs(file));
}
