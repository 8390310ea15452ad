// Runs the user's code that belongs in the parent: configuration, global set-up and reporters.
import { installRewriteRuntime } from "../assert/rewrite-runtime.ts";
import type { Failure } from "../explain/failure.ts";
import { describeThrown } from "../explain/thrown.ts";
import { Loader } from "../loader/loader.ts";
import { type LoaderOptions, defaultLoaderOptions } from "../loader/options.ts";
import { boot } from "../system/bundles.ts";
import { relativeTo } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { lazy } from "../system/values.ts";

import { findInstalled } from "./installed.ts";
import type { Recording } from "../inputs/record.ts";
import { Recorder } from "../inputs/recorder.ts";
import { ModuleInputs } from "../loader/module-inputs.ts";
import { recording } from "./own-process-inputs.ts";

/** A usage error that has a place in the user's code to show. */
export class ExplainedError extends UsageError {
  constructor(
    message: string,
    readonly failure: Failure,
  ) {
    super(message);
  }
}

const library = lazy(() => boot.load<{ ownModules: Record<string, () => unknown> }>("library"));

/** The library is large, and most configurations import none of it. */
const ownModules = Object.fromEntries(
  ["inquest", "inquest/matchers", "inquest/panic"].map((name) => [name, () => library().ownModules[name]!()]),
);

export class UserModules {
  readonly #recorder = new Recorder();
  #loader: Loader | undefined;
  #moduleInputs: ModuleInputs | undefined;

  /** Without `options` it is for configuration, which gets shims even for what is installed, as they load faster. */
  constructor(
    private readonly shims: Record<string, () => unknown>,
    private readonly options?: LoaderOptions,
  ) {}

  get #root(): string {
    return this.options?.root ?? process.cwd();
  }

  #wantedShims(): Record<string, () => unknown> {
    const isWanted = ([name]: [string, unknown]): boolean =>
      !this.options || !findInstalled(/^(?:@[^/]+\/)?[^/]+/.exec(name)![0], this.#root);
    return Object.fromEntries(Object.entries(this.shims).filter(isWanted));
  }

  /** All that the modules have used so far, as they loaded and within `observing`. */
  get inputs(): Recording {
    if (this.#loader?.hasMissedModule) this.#recorder.noteBlindSpot("load");
    return this.#recorder.complete(this.#moduleInputs?.of(this.#loader!.files).flat() ?? []);
  }

  observing<T>(work: () => Promise<T>): Promise<T> {
    return recording(this.#recorder, work);
  }

  async import(file: string): Promise<object> {
    if (!this.#loader) {
      installRewriteRuntime();
      const options = this.options ?? { ...defaultLoaderOptions(this.#root), likeBundler: true };
      this.#loader = new Loader(options, { served: ownModules, servedToProject: this.#wantedShims() });
      this.#loader.resetModules();
      this.#moduleInputs = new ModuleInputs(this.#loader.compiler, this.#loader.resolver);
      this.#moduleInputs.begin();
    }
    return this.#loader.importFile(file);
  }

  /** Imports a module and hands it to `work`. What either throws is a usage error. */
  async use<T>(file: string, role: string, work: (exports: object) => Promise<T>): Promise<T> {
    try {
      return await this.observing(async () => work(await this.import(file)));
    } catch (error) {
      throw error instanceof UsageError
        ? error
        : new ExplainedError(`${role} ${relativeTo(this.#root, file)} failed to load.`, describeThrown(error));
    }
  }
}
