// When Node's `fetch` first loads, it puts its dispatcher on the global object for good. That is no change of a test's,
// and must not cost the worker. A dispatcher that a test sets afterwards is undone like any other global.
import { callingFiles } from "../../system/call-site.ts";
import { peek } from "../../system/values.ts";
import type { ObjectGuard } from "./object-guard.ts";

const KEYS = [1, 2].map((version) => Symbol.for(`undici.globalDispatcher.${version}`));

/** Returns a function to call whenever Node may have loaded `fetch`. */
export function expectDispatcher(guard: ObjectGuard): () => void {
  let state: "absent" | "loading" | "accepted" = "absent";
  const accept = (): void => {
    if (state !== "loading" || !KEYS.some((key) => peek(globalThis, key))) return;
    state = "accepted";
    for (const key of KEYS) guard.accept(globalThis, key);
  };
  for (const key of KEYS.filter((each) => !(each in globalThis))) {
    const get = (): unknown => {
      if (state !== "absent") return undefined;
      state = "loading";
      if (callingFiles().some((file) => file.startsWith("node:internal/deps/undici")))
        return void Promise.resolve().then(accept);
      // The undici package is asking, and would put its own there, which belongs to one file's modules.
      peek(globalThis, "Headers");
      accept();
      return peek(globalThis, key);
    };
    const set = (value: unknown): void => {
      // Node would take the test's dispatcher for its own, and have none for the next file.
      get();
      Object.defineProperty(globalThis, key, { value, writable: true });
    };
    Object.defineProperty(globalThis, key, { get, set, configurable: true });
  }
  return accept;
}
