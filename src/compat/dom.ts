// Puts a window of jsdom or happy-dom on the global object, for one file.
import path from "node:path";
import { currentScope } from "../panic/scope.ts";
import { ENVIRONMENTS } from "../runner/settings.ts";
import type { FileContext } from "../runner/worker/file-context.ts";
import { boot } from "../system/bundles.ts";
import { type AnyFunction, peek, wrapMethod } from "../system/values.ts";
import { listed } from "../system/words.ts";
import { Stubs } from "./mocking/stubs.ts";

type Window = Record<string, any>;

/** Node has these too, but the DOM only works with its own. */
const REPLACED = new Set([
  ...["Event", "EventTarget", "CustomEvent", "MessageEvent", "CloseEvent", "ErrorEvent", "DOMException"],
  ...["Blob", "File", "FormData", "Navigator", "navigator", "Storage", "localStorage", "sessionStorage"],
]);
const DEFAULT_URL = "http://localhost:3000/";

/** Loaded once for each worker, outside the module graph: only the window is new for each file. */
const libraries = new Map<string, Window>();

function loadLibrary(name: string, file: FileContext, adopt: () => void): Window {
  const known = libraries.get(name);
  if (known) return known;
  const { resolver, options } = file.loader;
  const entry = [file.path, path.join(options.root, "package.json")]
    .map((from) => resolver.resolve(name, from, "import"))
    .find(Boolean);
  if (!entry)
    throw new Error(
      `This file asks for the ${name} environment, but ${name} is not installed. Install it with: npm install --save-dev ${name}`,
    );
  libraries.set(name, boot.requireOwn(entry));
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
function reportWindowErrors(window: Window): void {
  let listeners = 0;
  window.addEventListener("error", (event: Window) => {
    if (listeners > 0 || event.error === undefined || event.error === null) return;
    event.preventDefault();
    currentScope().owner?.fail(event.error, "an uncaught exception in the DOM");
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

export function prepareEnvironment(file: FileContext, adopt: () => void): void {
  const { source } = file.loader.compiler.get(file.path);
  const pragma = (name: string): string | undefined =>
    source.includes("-environment")
      ? new RegExp(`^\\s*(?:/\\*+|\\*|//)\\s*@(?:inquest|vitest|jest)-${name}[ \\t]+(.*?)\\s*(?:\\*/|$)`, "m").exec(
          source,
        )?.[1]
      : undefined;
  const name =
    pragma("environment")?.replace(/^jest-environment-|^@(?=happy-dom)|\/jest-environment$/g, "") ??
    file.settings.environment;
  if (name === "node") return;
  if (name !== "jsdom" && name !== "happy-dom")
    throw new Error(`Inquest does not support the environment "${name}". Use ${listed(ENVIRONMENTS, "or")}.`);
  const given: Window = { ...file.settings.environmentOptions, ...JSON.parse(pragma("environment-options") ?? "{}") };
  const { jsdom, happyDOM, ...common } = given;
  const library = loadLibrary(name, file, adopt);
  const url = file.settings.dialect === "jest" ? "http://localhost/" : DEFAULT_URL;
  const window =
    name === "jsdom"
      ? openJsdom(library, { url, ...common, ...jsdom })
      : new library.GlobalWindow({ url, console, ...common, ...happyDOM });
  file.atEnd.push(() => (name === "jsdom" ? window.close() : window.happyDOM.close()));
  reportWindowErrors(window);
  expose(window, new Stubs(file));
}
