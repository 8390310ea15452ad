// Takes the place of `module.register` and `module.registerHooks`, whose hooks Inquest's loader then asks.
import NodeModule from "node:module";
import path from "node:path";
import type * as Threads from "node:worker_threads";
import { boot } from "../../system/bundles.ts";
import { wrapMethod, wrapMethodIfPresent } from "../../system/internals.ts";
import { isObject, peek } from "../../system/values.ts";
import type { LoaderOptions } from "../options.ts";
import type { RequestKind, Resolver } from "../resolver.ts";
import { type HookContext, type HookName, type HookResult, type Hooks, defaultSteps, runChain } from "./chain.ts";
import type { HookCall, HookReply, HookThreadData } from "./protocol.ts";

/** Where `early-hooks.cjs` leaves the calls that were made before Inquest had loaded. */
const EARLY_CALLS = Symbol.for("inquest.earlyHooks");
/** Inquest's compiler does their work, and faster. */
const COMPILERS = /(?:^|node_modules\/)(?:tsx|ts-node|@swc-node\/register|esbuild-register)(?:\/|$)/;

const PRELOAD = /--(?:import|(?:experimental-)?loader)[= ]\S+/g;

type EarlyCall = [method: string, args: unknown[]];
type Ask = (call: HookCall, transferList?: Threads.TransferListItem[]) => HookResult;

function startThread(options: LoaderOptions): Ask {
  const { MessageChannel, Worker, receiveMessageOnPort } = boot.requireOwn<typeof Threads>("node:worker_threads");
  const [{ port1, port2 }, signal] = [new MessageChannel(), new Int32Array(new SharedArrayBuffer(4))];
  const workerData: HookThreadData = { port: port2, signal, options };
  const env = { ...process.env, NODE_OPTIONS: process.env.NODE_OPTIONS?.replace(PRELOAD, "") ?? "" };
  new Worker(path.join(__dirname, "hook-thread.cjs"), { workerData, transferList: [port2], execArgv: [], env }).unref();
  return (call, transferList) => {
    // A reply that is there already is the thread's last word.
    if (Atomics.load(signal, 0) === 0) port1.postMessage(call, transferList);
    Atomics.wait(signal, 0, 0);
    Atomics.store(signal, 0, 0);
    const reply = receiveMessageOnPort(port1)!.message as HookReply;
    if ("result" in reply) return reply.result;
    throw isObject(reply.error) ? Object.assign(reply.error, reply.properties) : reply.error;
  };
}

export class HookRegistry {
  #inThread: Hooks[] = [];
  #early: EarlyCall[] = [];
  #ask: Ask | undefined;
  #defaults: ReturnType<typeof defaultSteps> | undefined;

  constructor(
    private readonly options: LoaderOptions,
    private readonly resolver: Resolver,
  ) {}

  /** `require` only passes through the hooks that run on its own thread. */
  appliesTo(kind: RequestKind): boolean {
    return this.#inThread.length > 0 || (kind === "import" && this.#ask !== undefined);
  }

  #register(specifier: string | URL, second?: unknown, third?: unknown): void {
    const hasParent = typeof second === "string" || peek(second, "href") !== undefined;
    const given = ((hasParent ? third : second) ?? {}) as { parentURL?: string; data?: unknown; transferList?: [] };
    const [parentURL, { data }] = [String(hasParent ? second : (given.parentURL ?? "data:")), given];
    // With a namespace, tsx serves imports that only it understands.
    const isCompiler = COMPILERS.test(/^\./.test(`${specifier}`) ? parentURL : `${specifier}`);
    if (isCompiler && !peek(data, "namespace")) return;
    const ask = (this.#ask ??= startThread(this.options));
    ask({ type: "register", specifier: String(specifier), parentURL, data }, given.transferList);
  }

  #registerInThread({ resolve, load }: Hooks): object {
    const hooks = { resolve, load };
    this.#inThread = [...this.#inThread, hooks];
    return { ...hooks, deregister: () => void (this.#inThread = this.#inThread.filter((each) => each !== hooks)) };
  }

  takeOver(): void {
    wrapMethod(NodeModule, "register", () => this.#register.bind(this));
    wrapMethodIfPresent(NodeModule, "registerHooks", () => this.#registerInThread.bind(this));
    this.#early = [
      ...(this.options.hooks ?? []).map((name): EarlyCall => ["register", [name]]),
      ...((peek(process, EARLY_CALLS) ?? []) as EarlyCall[]),
    ];
  }

  /** Takes on the hooks that the process was started with. One that fails does so again at the next call. */
  registerEarlyHooks(): void {
    for (; this.#early.length > 0; this.#early.shift()) {
      const [name, args] = this.#early[0]!;
      Reflect.get(NodeModule, name)(...args);
    }
  }

  run(name: HookName, value: string, kind: RequestKind, given: Partial<HookContext>): HookResult {
    const defaults = (this.#defaults ??= defaultSteps(this.resolver, this.options.root));
    const conditions = ["node", kind, "module-sync", "node-addons", ...this.options.conditions];
    const last = (passed: string, context: HookContext): HookResult =>
      this.#ask && kind === "import"
        ? this.#ask({ type: name, value: passed, context })
        : defaults[name](passed, context);
    return runChain(this.#inThread, name, last, value, { conditions, importAttributes: {}, ...given });
  }
}
