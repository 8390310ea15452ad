// The object that Vitest passes to tests and hooks.
import { type Attempt, activeAttempt } from "../../worker/run/attempt.ts";
import { Suite, type Test } from "../../worker/run/tree.ts";
import { getOrCreate, lazy } from "../../system/values.ts";
import { relativeTo } from "../../system/files.ts";
import { currentFile } from "../../worker/run/file-context.ts";
import { type CompatSettings, compatOf } from "../conventions.ts";
import { bindExpect } from "../expect/binding.ts";
import { getExpect } from "../expect/index.ts";
import { unsupported } from "../unsupported.ts";
import type { TestContext } from "./types.ts";

type Task = TestContext["task"];

export const bench = unsupported("Vitest's bench()", "Run benchmarks with Vitest, or use --engine own.");

const tasks = new WeakMap<Test | Suite, Task>();

function taskOf(node: Test | Suite, filepath: string): Task {
  const { projectName, root = currentFile().settings.cwd } = compatOf<CompatSettings & { root?: string }>();
  const name = relativeTo(root, filepath);
  return getOrCreate(tasks, node, () => ({
    fullName: [name, ...node.names].join(" > "),
    id: node.id,
    name: node.parent ? node.name : name,
    fullTestName: node.names.join(" > "),
    type: node instanceof Suite ? "suite" : "test",
    mode: node.options.mode || "run",
    tags: node.tags,
    timeout: node.inherited("timeout") ?? currentFile().settings.timeout ?? 5000,
    meta: { ...(node.parent && taskOf(node.parent, filepath).meta), ...node.options.meta },
    file: { name, filepath, projectName },
    suite: node.parent?.parent && taskOf(node.parent, filepath),
  }));
}

function resultOf({ hasFailed, failures, number, skipped }: Attempt): object {
  const errors = hasFailed ? failures.map(({ title, summary }) => ({ name: title, message: summary })) : undefined;
  return { state: hasFailed ? "fail" : skipped ? "skip" : "pass", errors, retryCount: number };
}

function createContext(attempt: Attempt): TestContext {
  const task = taskOf(attempt.test ?? attempt.suite, attempt.file.path);
  Object.defineProperty(task, "result", { get: () => resultOf(attempt), configurable: true });
  const expect = lazy(() => (attempt.test ? bindExpect(getExpect(), attempt) : getExpect()));
  const context = {
    task,
    ...(compatOf(attempt.file).hasTaskAsMeta && { meta: task }),
    bench,
    get expect() {
      return expect();
    },
    get signal() {
      return attempt.signal;
    },
    skip(...args: unknown[]): never {
      return (args[0] === false ? undefined : attempt.skip(args.find((arg) => typeof arg === "string"))) as never;
    },
    annotate: async (message: string, type = "notice") => (console.log(`${type}: ${message}`), { message, type }),
    onTestFinished: (callback) => void attempt.finishers.push(() => callback(context)),
    onTestFailed: (callback) => void attempt.finishers.unshift(() => attempt.hasFailed && callback(context)),
  } as TestContext;
  return context;
}

/** @internal */
export const contextOf = (attempt: Attempt): TestContext => attempt.state(createContext);

const inRunningTest =
  (name: "onTestFinished" | "onTestFailed"): TestContext[typeof name] =>
  (callback) => {
    const attempt = activeAttempt();
    if (!attempt?.test) throw new Error(`${name}() can only be called inside a test.`);
    contextOf(attempt)[name](callback);
  };

export const onTestFinished = inRunningTest("onTestFinished");
export const onTestFailed = inRunningTest("onTestFailed");
