// Modules that run once around all tests, in the conventions of Inquest, Vitest, Jest, Mocha and node:test.
import { plainFailure } from "../explain/failure.ts";
import { describeThrown } from "../explain/thrown.ts";
import type { NamedFailure } from "../runner/events.ts";
import { untilExit } from "../system/exit-request.ts";
import { relativeTo } from "../system/files.ts";
import { type AnyFunction, peek } from "../system/values.ts";

export interface StepNames {
  setUp: string[];
  tearDown: string[];
}

const USUAL_NAMES: StepNames = {
  setUp: ["setup", "mochaGlobalSetup", "default"],
  tearDown: ["teardown", "mochaGlobalTeardown"],
};

function exported(exports: object, ...names: string[]): AnyFunction | undefined {
  const candidates = names.flatMap((name) => [peek(exports, name), peek(peek(exports, "default"), name)]);
  return candidates.find((each) => typeof each === "function") as AnyFunction | undefined;
}

export class GlobalSteps {
  readonly #tearDowns: { file: string; run: () => unknown }[] = [];

  /** `args` are what each of the modules' functions is called with. */
  constructor(
    private readonly root: string,
    private readonly load: (file: string) => Promise<object>,
    private readonly args: unknown[],
    private readonly ownNames?: StepNames,
  ) {}

  #failure(file: string, phase: string, error: unknown): NamedFailure {
    return { names: [relativeTo(this.root, file), phase], failure: describeThrown(error) };
  }

  async setUp(setUpFiles: string[], tearDownFiles: string[] = []): Promise<NamedFailure[]> {
    const { args } = this;
    for (const file of tearDownFiles)
      this.#tearDowns.push({ file, run: async () => exported(await this.load(file), "default")?.(...args) });
    for (const file of setUpFiles) {
      try {
        const exports = await this.load(file);
        // A project may also have a module from Inquest's own configuration.
        const own = this.ownNames;
        const names = own && exported(exports, ...own.setUp, ...own.tearDown) ? own : USUAL_NAMES;
        const tearDown = exported(exports, ...names.tearDown);
        if (tearDown) this.#tearDowns.push({ file, run: () => tearDown.call(args[0]) });
        const cleanUp: unknown = await exported(exports, ...names.setUp)?.apply(args[0], args);
        if (typeof cleanUp === "function") this.#tearDowns.push({ file, run: () => cleanUp() });
      } catch (error) {
        return [this.#failure(file, "global set-up", error)];
      }
    }
    return [];
  }

  async tearDown(): Promise<NamedFailure[]> {
    const errors: NamedFailure[] = [];
    for (const { file, run } of this.#tearDowns.splice(0).toReversed()) {
      await untilExit(run).catch((error) => errors.push(this.#failure(file, "global teardown", error)));
      if (!process.exitCode) continue;
      const text = `process.exitCode was set to ${process.exitCode}, which fails the run.`;
      errors.push({
        names: [relativeTo(this.root, file), "global teardown"],
        failure: plainFailure("error", "Failed", text),
      });
      process.exitCode = undefined;
    }
    return errors;
  }
}
