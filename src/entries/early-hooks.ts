// Preloaded into a worker, ahead of the project's own preloads. It notes their hooks, for `HookRegistry` to take on.
import Module from "node:module";
import { wrapMethod, wrapMethodIfPresent } from "../system/internals.ts";

// A thread inherits the flag, but not this variable.
if (process.env.INQUEST_JOURNAL) {
  const calls: [string, unknown[]][] = [];
  Reflect.set(process, Symbol.for("inquest.earlyHooks"), calls);
  const noteCallsOf =
    (name: string) =>
    () =>
    (...args: unknown[]) => (calls.push([name, args]), { deregister(): void {} });
  wrapMethod(Module, "register", noteCallsOf("register"));
  wrapMethodIfPresent(Module, "registerHooks", noteCallsOf("registerHooks"));
}
