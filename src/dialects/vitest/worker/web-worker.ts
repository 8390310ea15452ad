// What @vitest/web-worker gives, which itself needs Vitest's module runner: workers that run in the test's own thread.
import { AsyncLocalStorage } from "node:async_hooks";
import path from "node:path";
import type { Transferable } from "node:worker_threads";
import { compatOf } from "../../../api/conventions.ts";
import { Stubs } from "../../../api/mocking/stubs.ts";
import { toFilePath } from "../../../system/call-site.ts";
import { isFile } from "../../../system/files.ts";
import { type AnyFunction, messageOf, peek } from "../../../system/values.ts";
import { type FileContext, currentFile } from "../../../worker/run/file-context.ts";
import type { VitestSettings } from "../settings.ts";

type Scope = Record<string, unknown>;
type Transfer = Transferable[] | { transfer?: Transferable[] } | undefined;

const SCOPED =
  "self name postMessage close addEventListener removeEventListener dispatchEvent onmessage onmessageerror onerror onconnect".split(
    " ",
  );

const scopes = new AsyncLocalStorage<Scope | undefined>();

/** A worker's code finds its own value under each of these names, and all other code the one that was there. */
function scopeGlobals(file: FileContext): void {
  const stubs = new Stubs(file);
  stubs.remember(() => scopes.disable());
  for (const name of SCOPED) {
    const outside: Scope = { [name]: peek(globalThis, name) };
    stubs.define(globalThis, name, undefined);
    Object.defineProperty(globalThis, name, {
      get: () => (scopes.getStore() ?? outside)[name],
      set(value: unknown): void {
        (scopes.getStore() ?? outside)[name] = value;
      },
    });
  }
}

function fileAt(address: string | URL, file: FileContext): string {
  const url = new URL(address, "http://localhost/");
  url.search = "";
  if (url.protocol === "file:") return toFilePath(url.href);
  const name = decodeURIComponent(url.pathname).replace(/^\/@fs(?:\/(?=\w:))?/, "");
  const inRoot = path.join(compatOf<VitestSettings>(file).root ?? file.settings.cwd, name);
  return isFile(inRoot) || !isFile(name) ? inRoot : name;
}

function deliver(target: EventTarget, owner: object, event: Event): void {
  (peek(owner, `on${event.type}`) as AnyFunction | null)?.call(owner, event);
  target.dispatchEvent(event);
}

function messageOfData(data: unknown, given: Transfer, isCloned: boolean): MessageEvent {
  const transfer = Array.isArray(given) ? given : (given?.transfer ?? []);
  try {
    const ports = transfer.filter((each) => each instanceof MessagePort);
    return new MessageEvent(
      "message",
      (isCloned ? structuredClone({ data, ports }, { transfer }) : { data, ports }) as object,
    );
  } catch (error) {
    return new MessageEvent("messageerror", { data: error });
  }
}

/** The inside of a worker. `loaded` resolves to whether its module has run. */
function start(
  outside: EventTarget,
  address: string | URL,
  own: Scope,
): { loaded: Promise<boolean>; send(event: Event): void } {
  const [file, events] = [currentFile(), new EventTarget()];
  file.state(scopeGlobals);
  const scope: Scope = { ...own, onmessage: null, onmessageerror: null, onerror: null, onconnect: null };
  for (const name of ["addEventListener", "removeEventListener", "dispatchEvent"] as const)
    scope[name] = events[name].bind(events);
  scope.self = new Proxy(scope, { get: (_, key) => peek(key in scope ? scope : globalThis, key) });
  const load = (): unknown => scopes.run(scope, () => file.loader.importFile(fileAt(address, file), true));
  const loaded = Promise.resolve()
    .then(load)
    .then(
      () => true,
      (error: unknown) => {
        deliver(outside, outside, Object.assign(new Event("error"), { error, message: messageOf(error) }));
        console.error(error);
        return false;
      },
    );
  return { loaded, send: (event) => scopes.run(scope, () => deliver(events, scope, event)) };
}

/** The classes extend the `EventTarget` of the file's own environment. */
export function defineWebWorkers({ clone = process.env.VITEST_WEB_WORKER_CLONE } = {}): void {
  class Worker extends EventTarget {
    onmessage = null;
    onmessageerror = null;
    onerror = null;
    #waiting: Event[] | undefined = [];
    #isEnded = false;
    readonly #send: (event: Event) => void;

    constructor(address: string | URL, { name = "" } = {}) {
      super();
      const postMessage = (data: unknown, transfer: Transfer): void =>
        scopes.run(
          undefined,
          () => void (this.#isEnded || deliver(this, this, messageOfData(data, transfer, clone !== "none"))),
        );
      const { loaded, send } = start(this, address, { name, postMessage, close: () => this.terminate() });
      this.#send = (event) => void (this.#isEnded || send(event));
      void loaded.then((isLoaded) => {
        const waiting = isLoaded ? this.#waiting! : [];
        this.#waiting = undefined;
        for (const event of waiting) this.#send(event);
      });
    }

    postMessage(data: unknown, transfer: Transfer): void {
      const event = messageOfData(data, transfer, clone !== "none");
      if (event.type === "messageerror") deliver(this, this, event);
      else if (this.#waiting) this.#waiting.push(event);
      else this.#send(event);
    }

    terminate(): void {
      this.#isEnded = true;
    }
  }

  class SharedWorker extends EventTarget {
    onerror = null;
    readonly port: object;

    constructor(address: string | URL, options?: string | { name?: string }) {
      super();
      const { port1, port2 } = new MessageChannel();
      const name = (typeof options === "string" ? options : options?.name) ?? "";
      const { loaded, send } = start(this, address, { name, close: () => port1.close() });
      this.port = port1;
      currentFile().atEnd.push(() => port1.close());
      void loaded.then((isLoaded) => isLoaded && send(Object.assign(new Event("connect"), { ports: [port2] })));
    }
  }

  const stubs = new Stubs(currentFile());
  for (const [name, value] of Object.entries({ Worker, SharedWorker })) stubs.define(globalThis, name, value);
}
