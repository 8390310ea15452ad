// Tells a custom environment how the tests go, in the shapes that jest-circus uses.
import { getOrCreate } from "../../../system/values.ts";
import type { Attempt } from "../../../worker/run/attempt.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import { type Body, Suite, type Test } from "../../../worker/run/tree.ts";
import type { Foreign } from "../../../project/definition.ts";

export class TestEvents {
  readonly #entries = new Map<Suite | Test, Foreign>();
  readonly #state: Foreign;

  constructor(
    file: FileContext,
    private readonly environment: Foreign,
  ) {
    const root = this.#entryOf(file.root);
    this.#state = {
      rootDescribeBlock: root,
      currentDescribeBlock: root,
      currentlyRunningTest: null,
      unhandledErrors: [],
    };
    const each =
      (name: string, ...more: string[]): Body =>
      async (attempt) => {
        for (const event of [name, ...more]) await this.#emitFor(event, attempt);
      };
    file.root.hooks.beforeAll.push({ trace: {}, body: () => this.emit({ name: "run_start" }) });
    file.root.hooks.beforeEach.push({ trace: {}, body: each("test_start", "test_started") });
    file.beforeAttempt.push((attempt) => attempt.finishers.push(each("test_done")));
    file.atEnd.push(
      () => this.emit({ name: "teardown" }),
      () => this.emit({ name: "run_finish" }),
    );
  }

  #entryOf(node: Suite | Test): Foreign {
    return getOrCreate(this.#entries, node, () => ({
      type: node instanceof Suite ? "describeBlock" : "test",
      name: node.parent ? node.name : "ROOT_DESCRIBE_BLOCK",
      parent: node.parent && this.#entryOf(node.parent),
      mode: node.options.mode,
      errors: [],
    }));
  }

  async emit(event: Foreign): Promise<void> {
    await this.environment.handleTestEvent(event, this.#state);
  }

  async #emitFor(name: string, attempt: Attempt, detail?: Foreign): Promise<void> {
    const errors = attempt.failures.map(({ summary }) => [attempt.lastThrown ?? new Error(summary)]);
    const test = Object.assign(this.#entryOf(attempt.test!), { errors, invocations: attempt.number + 1 });
    this.#state.currentlyRunningTest = test;
    await this.emit({ name, test, ...detail });
    // The usual way for an environment to stop after a failure.
    if (test.mode === "skip" && name === "test_start") attempt.skip();
  }

  around(body: Body): Body {
    return async (attempt) => {
      await this.#emitFor("test_fn_start", attempt);
      try {
        await body(attempt);
      } catch (error) {
        await this.#emitFor("test_fn_failure", attempt, { error });
        throw error;
      }
      await this.#emitFor("test_fn_success", attempt);
    };
  }
}
