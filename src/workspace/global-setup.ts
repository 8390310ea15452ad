// Runs the global set-up of the projects that have files to run, each once, and tears all down at the end.
import { within } from "../project/context.ts";
import { GlobalSteps } from "../project/global-steps.ts";
import type { ProjectDefinition, SetUpResult } from "../project/definition.ts";
import { UserModules } from "../project/user-modules.ts";
import type { NamedFailure } from "../runner/events.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import type { Recording } from "../inputs/record.ts";
import { toArray } from "../system/values.ts";
import { type Options, lineageOf } from "../project/options.ts";
import { type Project, findModule, loaderOptionsFor } from "../project/projects.ts";
import { allShims } from "../dialects/rules.ts";

export class GlobalSetup {
  readonly #files = new Map<ProjectDefinition, { setUp: string[]; tearDown: string[] }>();
  readonly #results = new Map<ProjectDefinition, SetUpResult>();
  readonly #modules: UserModules[] = [];
  readonly #tearDowns: (() => Promise<NamedFailure[]>)[] = [];

  /** Checks the paths, so that a bad one is an error before any test runs. */
  constructor(
    private readonly options: Options,
    projects: Project[],
  ) {
    for (const definition of new Set(projects.flatMap((project) => lineageOf(project.definition)))) {
      const find = (names: string | string[] | undefined, option: string): string[] =>
        toArray(names).map((name) => findModule(name, definition.base, option, loaderOptionsFor(options, definition)));
      this.#files.set(definition, {
        setUp: find(definition.config.globalSetup, "globalSetup"),
        tearDown: find(definition.globalTeardown, "globalTeardown"),
      });
    }
  }

  /** What the set-ups that ran in this process have used. */
  get inputs(): Recording[] {
    return this.#modules.map(({ inputs }) => inputs);
  }

  filesOf(definitions = [...this.#files.keys()]): string[] {
    return definitions.flatMap((each) => Object.values(this.#files.get(each)!).flat());
  }

  async #run(definition: ProjectDefinition): Promise<SetUpResult> {
    const { services, context, base, name = "" } = definition;
    const { setUp, tearDown } = this.#files.get(definition)!;
    if (setUp.length + tearDown.length === 0) return { errors: [] };
    if (services?.setUp) {
      this.#tearDowns.push(() => services.tearDown!());
      return services.setUp();
    }
    const provided: Record<string, unknown> = {};
    const argument = {
      name,
      provide: (key: string, value: unknown) => void (provided[key] = structuredClone(value)),
      getProvidedContext: () => provided,
      onTestsRerun: () => {},
      config: { root: base, name, env: { ...definition.config.env } },
      rootDir: base,
    };
    const modules = new UserModules(allShims(), { ...loaderOptionsFor(this.options, definition), isDebugging: false });
    const steps = new GlobalSteps(
      this.options.root,
      (file) => modules.import(file),
      [argument],
      definition.dialectRules?.globalStepNames,
    );
    this.#tearDowns.push(() => within(context!, () => steps.tearDown()));
    this.#modules.push(modules);
    const errors = await within(context!, () => modules.observing(() => steps.setUp(setUp, tearDown)));
    return { errors, provided };
  }

  /** Runs each set-up the first time that it is needed, and returns its failures every time. */
  async setUp(projects: Project[]): Promise<NamedFailure[]> {
    for (const definition of new Set(projects.flatMap((project) => lineageOf(project.definition)))) {
      if (!this.#results.has(definition)) this.#results.set(definition, await this.#run(definition));
      const { errors } = this.#results.get(definition)!;
      if (errors.length > 0) return errors;
    }
    return [];
  }

  /** Workers start before the configuration and the global set-up have run, and must be told what those set. */
  settingsOf({ definition, settings }: Project): WorkerSettings {
    const results = lineageOf(definition).map((each) => this.#results.get(each));
    const changed = Object.entries(process.env).filter(([name, value]) => this.options.variables[name] !== value);
    const { provided } = settings.compat as { provided?: object };
    return {
      ...settings,
      env: Object.assign(
        Object.fromEntries(changed),
        definition.context!.variables,
        ...results.map((each) => each?.env),
        settings.env,
      ),
      compat: { ...settings.compat, provided: Object.assign({}, provided, ...results.map((each) => each?.provided)) },
    };
  }

  async tearDown(): Promise<NamedFailure[]> {
    const errors: NamedFailure[] = [];
    this.#results.clear();
    for (const tearDown of this.#tearDowns.splice(0).toReversed()) errors.push(...(await tearDown()));
    return errors;
  }
}
