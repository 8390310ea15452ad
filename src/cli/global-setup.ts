// Modules that run once around all tests, in the conventions of Inquest, Vitest, Jest and Mocha.
import { describeThrown } from "../explain/thrown.ts";
import type { NamedFailure } from "../runner/events.ts";
import { relativeTo } from "../system/files.ts";
import { type AnyFunction, peek } from "../system/values.ts";
import type { Options } from "./options.ts";
import type { UserModules } from "./user-modules.ts";

function exported(exports: object, ...names: string[]): AnyFunction | undefined {
  const candidates = names.flatMap((name) => [peek(exports, name), peek(peek(exports, "default"), name)]);
  return candidates.find((each) => typeof each === "function") as AnyFunction | undefined;
}

export class GlobalSetup {
  readonly #tearDowns: { file: string; run: () => unknown }[] = [];
  #result: Promise<NamedFailure[]> | undefined;

  constructor(
    private readonly options: Options,
    private readonly modules: UserModules,
  ) {}

  #failure(file: string, phase: string, error: unknown): NamedFailure {
    return { names: [relativeTo(this.options.root, file), phase], failure: describeThrown(error) };
  }

  async #run(): Promise<NamedFailure[]> {
    const { settings, globalSetup, globalTeardown, root } = this.options;
    const context = {
      provide: (key: string, value: unknown) => void ((settings.compat.provided ??= {})[key] = value),
      config: { root },
      rootDir: root,
    };
    for (const file of globalTeardown)
      this.#tearDowns.push({ file, run: async () => exported(await this.modules.import(file), "default")?.(context) });
    for (const file of globalSetup) {
      try {
        const exports = await this.modules.import(file);
        const tearDown = exported(exports, "teardown", "mochaGlobalTeardown");
        if (tearDown) this.#tearDowns.push({ file, run: () => tearDown.call(context) });
        const cleanUp: unknown = await exported(exports, "setup", "mochaGlobalSetup", "default")?.call(
          context,
          context,
        );
        if (typeof cleanUp === "function") this.#tearDowns.push({ file, run: () => cleanUp() });
      } catch (error) {
        return [this.#failure(file, "global set-up", error)];
      }
    }
    return [];
  }

  /** Runs the set-up the first time, and returns its failures every time. */
  setUp(): Promise<NamedFailure[]> {
    return (this.#result ??= this.#run());
  }

  async tearDown(): Promise<NamedFailure[]> {
    const errors: NamedFailure[] = [];
    for (const { file, run } of this.#tearDowns.splice(0).toReversed()) {
      await (async () => run())().catch((error) => errors.push(this.#failure(file, "global teardown", error)));
    }
    return errors;
  }
}
