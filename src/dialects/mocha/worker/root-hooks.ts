// Root hook plug-ins, and suites whose files share Mocha's one process.
import { type AnyFunction, peek, toArray } from "../../../system/values.ts";
import { ask } from "../../../worker/ask.ts";
import { addHook } from "../../../worker/run/declare.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import type { Hook, Suite } from "../../../worker/run/tree.ts";
import type { Foreign } from "../../../project/definition.ts";
import { invoke } from "../../../api/suites/invoke.ts";
import { shareContext } from "../../../api/suites/mocha-context.ts";
import type { MochaSettings, MochaQuestion } from "../settings.ts";
import { style } from "./style.ts";

const KINDS = ["beforeAll", "afterAll", "beforeEach", "afterEach"] as const;

const exported = (exports: object, name: string): unknown =>
  peek(exports, name) ?? peek(peek(exports, "default"), name);

export async function addRootHooks(file: FileContext, exports: object): Promise<void> {
  const plugin = exported(exports, "mochaHooks");
  // Mocha copies the plug-in, so the methods of its class are no hooks.
  const hooks: Foreign = { ...((typeof plugin === "function" ? await plugin() : plugin) as object) };
  for (const kind of KINDS) {
    for (const fn of toArray<AnyFunction>(hooks[kind]))
      addHook(file.root, kind, { body: (attempt) => invoke(fn, attempt, { style, suite: file.root }), trace: {} });
  }
}

interface SharedRun {
  generation: number;
  firstRoot: Suite;
  hooks: Suite["hooks"];
  /** What the files that were loaded ahead of their turn have declared. */
  declared: Map<string, Suite["children"]>;
  hasBegun: boolean;
  failures: number;
}

let run: SharedRun | undefined;

async function loadShared(
  file: FileContext,
  { plugins, providers }: NonNullable<MochaSettings["shared"]>,
  load: (path: string) => Promise<void>,
): Promise<SharedRun> {
  const { root, loader } = file;
  const [fixtures, context] = [{ mochaGlobalSetup: [] as Hook[], mochaGlobalTeardown: [] as Hook[] }, {}];
  for (const plugin of plugins) {
    const exports = await loader.importFile(plugin, true);
    await addRootHooks(file, exports);
    for (const [name, hooks] of Object.entries(fixtures))
      for (const fn of toArray(exported(exports, name) as AnyFunction | undefined))
        hooks.push({ body: () => fn.call(context), timeout: 0, trace: {} });
  }
  const declared = new Map<string, Suite["children"]>();
  const own = root.children.splice(0);
  for (const provider of providers) {
    await load(provider);
    declared.set(provider, root.children.splice(0));
  }
  root.children.push(...own);
  const hooks = Object.fromEntries(KINDS.map((kind) => [kind, root.hooks[kind].splice(0)])) as Suite["hooks"];
  hooks.beforeAll.unshift(...fixtures.mochaGlobalSetup);
  hooks.afterAll.push(...fixtures.mochaGlobalTeardown);
  return { generation: file.task.generation, firstRoot: root, hooks, declared, hasBegun: false, failures: 0 };
}

/** It runs for the first file that needs it. If it failed, it fails every later one too. */
function once(hook: Hook, shared: SharedRun): Hook {
  let hasStarted = false;
  let hasSucceeded = false;
  const body: Hook["body"] = async (attempt) => {
    if (hasSucceeded) return;
    if (hasStarted) throw new Error("The root hook failed for an earlier file.");
    hasStarted = shared.hasBegun = true;
    await hook.body(attempt);
    hasSucceeded = true;
  };
  return { ...hook, body };
}

/** `load` declares the tests of a file in the current root. */
export async function joinSharedRun(
  file: FileContext,
  settings: NonNullable<MochaSettings["shared"]>,
  load: (path: string) => Promise<void>,
): Promise<void> {
  const { root, task } = file;
  if (run?.generation !== task.generation) {
    const loaded = (run = await loadShared(file, settings, load));
    loaded.hooks.beforeAll = [{ body: () => {}, trace: {} }, ...loaded.hooks.beforeAll].map((hook) =>
      once(hook, loaded),
    );
  }
  const shared = run;
  shareContext(root, shared.firstRoot);
  const isLast = ask({ type: "is-last", file: file.path } satisfies MochaQuestion);
  shared.failures = 0;
  file.beforeAttempt.push((attempt) =>
    attempt.finishers.push(() => void (shared.failures += Number(attempt.hasFailed))),
  );
  const isOver = (): boolean => Boolean(isLast) || shared.failures >= (task.failuresLeft ?? Infinity);
  for (const kind of ["beforeAll", "beforeEach", "afterEach"] as const) root.hooks[kind].push(...shared.hooks[kind]);
  for (const hook of shared.hooks.afterAll)
    root.hooks.afterAll.push({
      ...hook,
      body: (attempt) => (isOver() && shared.hasBegun ? hook.body(attempt) : undefined),
    });
  root.isSetUpElsewhere = true;
  file.atEnd.push(() => void (isOver() && (run = undefined)));
  const ahead = shared.declared.get(file.path);
  shared.declared.delete(file.path);
  if (!ahead) return load(file.path);
  for (const child of ahead) root.children.push(Object.assign(child, { parent: root }));
}
