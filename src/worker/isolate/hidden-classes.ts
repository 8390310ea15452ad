// Classes that a test can reach through an instance without ever naming them. Each is watched before that can happen.
import { boot } from "../../system/bundles.ts";
import { clearTimeout, setTimeout } from "../../system/clock.ts";
import { wrapMethod, wrapMethodIfPresent } from "../../system/internals.ts";
import { andThen, isObject, noop, peek } from "../../system/values.ts";
import type { ObjectGuard } from "./object-guard.ts";

/** Functions whose results are of a class that nothing exports, by module. */
const FACTORIES: Record<string, string[]> = {
  fs: ["watch", "watchFile"],
  "fs/promises": ["open"],
  perf_hooks: ["createHistogram", "monitorEventLoopDelay"],
};
const HAS_SOCKETS = /^(?:https?|http2|child_process)$/;
/** Globals whose instances hold those of others. */
const GLOBAL_KIN: Record<PropertyKey, string[]> = {
  AbortController: ["AbortSignal"],
  MessageChannel: ["MessagePort"],
  Request: ["Headers", "AbortSignal"],
  Response: ["Headers", "ReadableStream"],
};

export function nameKinOf(key: PropertyKey): void {
  for (const name of Object.hasOwn(GLOBAL_KIN, key) ? GLOBAL_KIN[key]! : []) peek(globalThis, name);
}

/** Prototypes that no global leads to. */
export function hiddenIntrinsics(): unknown[] {
  const [timer, immediate] = [setTimeout(noop, 0), setImmediate(noop)];
  clearTimeout(timer);
  clearImmediate(immediate);
  const iterators = [[].values(), new Map().values(), new Set().values(), ""[Symbol.iterator](), "".matchAll(/./g)];
  const functions = [async () => {}, function* () {}, async function* () {}];
  return [timer, immediate, ...iterators, ...functions].map((instance) => Object.getPrototypeOf(instance));
}

export function watchClassesOfFetch(): void {
  wrapMethodIfPresent(
    globalThis,
    "fetch",
    (fetch) =>
      (...args: unknown[]) => (peek(globalThis, "Response"), fetch(...args)),
  );
}

export function watchHiddenClassesOf(name: string, exports: unknown, guard: ObjectGuard): void {
  const watchClassOf = <T>(instance: T): T => (
    guard.watch(isObject(instance) && Object.getPrototypeOf(instance)),
    instance
  );
  if (HAS_SOCKETS.test(name)) guard.watch(peek(boot.requireOwn("node:net"), "Socket"));
  for (const factory of FACTORIES[name] ?? []) {
    guard.amend(exports, () =>
      wrapMethod(
        exports as object,
        factory,
        (create) =>
          (...args: unknown[]) =>
            andThen(create(...args), watchClassOf),
      ),
    );
  }
}
