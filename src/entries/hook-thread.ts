// The thread of the hooks from `module.register`. As in Node they have one of their own, so either side may block.
import { workerData } from "node:worker_threads";
import { installRewriteRuntime } from "../assert/rewrite-runtime.ts";
import { type AnyFunction, isObject, messageOf, plainData } from "../system/values.ts";
import { Loader } from "../loader/loader.ts";
import { idOfUrl } from "../loader/module-url.ts";
import { type HookName, type HookStep, type Hooks, defaultSteps, runChain } from "../loader/hooks/chain.ts";
import type { HookCall, HookReply, HookThreadData } from "../loader/hooks/protocol.ts";

const asAsync =
  (step: AnyFunction): AnyFunction =>
  async (...args) =>
    step(...args);

export function serveHooks(): void {
  const { port, signal, options } = workerData as HookThreadData;
  installRewriteRuntime();
  const loader = new Loader(options, { served: {} });
  const defaults = defaultSteps(loader.resolver, options.root);
  const all: Hooks[] = [];
  const run = (name: HookName, ...args: Parameters<HookStep>): Promise<any> =>
    runChain(all, name, asAsync(defaults[name]), ...args);

  async function answer(call: HookCall): Promise<unknown> {
    if (call.type !== "register") {
      const { url, format, source } = await run(call.type, call.value, call.context);
      return { url, format, source };
    }
    const context = { parentURL: call.parentURL, conditions: ["node", "import"], importAttributes: {} };
    const id = idOfUrl((await run("resolve", call.specifier, context)).url);
    const { initialize, resolve, load } = (await loader.importFile(id)) as Record<string, AnyFunction | undefined>;
    await initialize?.(call.data);
    return void all.push({ resolve: resolve && asAsync(resolve), load: load && asAsync(load) });
  }

  function reply(message: HookReply): void {
    try {
      port.postMessage(message);
    } catch (error) {
      port.postMessage({ error: new Error(messageOf(error)), properties: {} } satisfies HookReply);
    }
    Atomics.store(signal, 0, 1);
    Atomics.notify(signal, 0);
  }

  const fail = (error: unknown): void => reply({ error, properties: isObject(error) ? plainData({ ...error }) : {} });
  process.on("uncaughtException", fail).on("exit", () => fail(new Error("A loader hook ended its thread.")));
  // What the other side has sent to a hook's own port is to arrive first.
  port.on("message", (call) => setImmediate(() => answer(call).then((result) => reply({ result }), fail)));
}
