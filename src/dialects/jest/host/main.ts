// The process that holds the project's own Jest. It resolves the configuration and compiles; it runs no test.
import { describeThrown } from "../../../explain/thrown.ts";
import type { NamedFailure } from "../../../runner/events.ts";
import { untilExit } from "../../../system/exit-request.ts";
import { relativeTo, statOf } from "../../../system/files.ts";
import { type AnyFunction, getOrCreate, messageOf } from "../../../system/values.ts";
import { wrapMethod } from "../../../system/internals.ts";
import type { Foreign } from "../../../project/definition.ts";
import { variablesNow, changesSince, serveCalls, unlessStalled } from "../../shared/host/serve.ts";
import { supervised } from "../../shared/host/steps.ts";
import { JestPackages, defaultOf } from "../packages.ts";
import type { HostMethods, Transformed } from "./protocol.ts";
import { formatWithPrettier } from "./prettier.ts";
import { resolveSettings } from "./resolve.ts";
import { ToolInputs } from "../../shared/host/tool-inputs.ts";

const STALLED = "It waits for a promise that never settles.";

let packages: JestPackages;
let live: { globalConfig: Foreign; configs: Foreign[] };
let usesEsm = false;
const inputs = new ToolInputs();
const sources = new Map<string, string>();
const transformers = new Map<number, Promise<Foreign>>();
const results = new Map<string, Promise<Transformed>>();
const stepsRun = new Set<string>();

/** Whatever Jest compiles passes through these two methods, a global set-up and its imports too. */
async function createTransformer(project: number): Promise<Foreign> {
  const transformer = await supervised("Loading Jest's transformers", () =>
    packages.createTransformer(live.configs[project]!, sources),
  );
  const limited =
    (original: AnyFunction) =>
    (file: string, ...rest: unknown[]): unknown =>
      supervised(`The transformer on ${relativeTo(process.cwd(), file)}`, () =>
        original.call(transformer, file, ...rest),
      );
  const { version, major } = packages.installed;
  for (const name of major < 27 ? ["transformSource"] : ["transformSource", "transformSourceAsync"])
    wrapMethod(transformer, name, limited, `Jest ${version}`);
  return transformer;
}

const transformerOf = (project: number): Promise<Foreign> =>
  getOrCreate(transformers, project, () => createTransformer(project));

const loadTool = async (project: number, file: string): Promise<any> =>
  defaultOf(await (await transformerOf(project)).requireAndTranspileModule(file));

async function transform(project: number, file: string, isModule: boolean): Promise<Transformed> {
  const options = {
    collectCoverage: false,
    collectCoverageFrom: [],
    coverageProvider: "babel",
    isInternalModule: false,
    supportsDynamicImport: usesEsm,
    supportsExportNamespaceFrom: isModule,
    supportsStaticESM: isModule,
    supportsTopLevelAwait: isModule,
  };
  try {
    // A transformer may list the whole project as it starts.
    const [transformer] = await inputs.compiling(file, () => transformerOf(project));
    sources.delete(file);
    const ending = isModule && transformer.transformAsync ? "Async" : "";
    const [{ code, sourceMapPath }, own] = await inputs.compiling<Foreign>(file, () =>
      transformer[`transform${ending}`](file, options),
    );
    const inlineMap = code.lastIndexOf("\n//# sourceMappingURL=data:");
    return { code: inlineMap < 0 ? code : code.slice(0, inlineMap), mapFile: sourceMapPath ?? undefined, inputs: own };
  } catch (error) {
    // Jest wraps Babel's message in a page of advice, and keeps it as the stack.
    const text = /Jest encountered an unexpected token/.test(messageOf(error))
      ? messageOf(error)
          .split(/Details:\S*\s+/)
          .at(-1)!
      : messageOf(error);
    return { fault: text };
  }
}

async function runGlobalStep(project: number | undefined, key: string, phase: string): Promise<NamedFailure[]> {
  const { globalConfig, configs } = live;
  const own = project === undefined ? undefined : configs[project]![key];
  const files = [own, (project === undefined || configs.length === 1) && globalConfig[key]];
  for (const file of files) {
    if (!file || stepsRun.has(key + file)) continue;
    stepsRun.add(key + file);
    const call = async (exported: Foreign): Promise<void> => {
      const step = defaultOf(exported);
      if (typeof step !== "function") throw new TypeError(`${key} must export a function.`);
      const run = (): unknown => step(globalConfig, configs[project ?? 0]);
      await (key === "globalTeardown" ? untilExit(run) : run());
    };
    try {
      const transformer = await transformerOf(project ?? 0);
      await unlessStalled(Promise.resolve(transformer.requireAndTranspileModule(file, call)), STALLED);
    } catch (error) {
      return [{ names: [relativeTo(process.cwd(), file), phase], failure: describeThrown(error) }];
    }
  }
  return [];
}

const methods: HostMethods = {
  async open(opening) {
    packages = new JestPackages(opening.installed);
    const { live: settings, ...resolved } = await unlessStalled(
      inputs.during({ isOpening: true }, () => resolveSettings(opening, packages, inputs)),
      STALLED,
    );
    [live, usesEsm] = [settings as typeof live, resolved.usesEsm];
    return resolved;
  },

  async answer(project, question) {
    const { file } = question;
    if (question.type === "transform")
      return getOrCreate(results, `${project} ${question.stamp} ${file}`, () =>
        transform(project, file, question.isModule),
      );
    const { prettierPath, snapshotResolver } = live.configs[project]!;
    if (question.type === "format") return formatWithPrettier(packages, prettierPath, file, question.text);
    const resolver = await loadTool(project, snapshotResolver);
    return resolver[question.type === "test-path" ? "resolveTestPath" : "resolveSnapshotPath"](file, ".snap");
  },

  async setUp(project) {
    const before = variablesNow();
    return { errors: await runGlobalStep(project, "globalSetup", "global set-up"), env: changesSince(before) };
  },

  tearDown: (project) => runGlobalStep(project, "globalTeardown", "global teardown"),

  async sort(project, files) {
    const { globalConfig, configs } = live;
    const context = { config: configs[project], hasteFS: { getSize: (file: string) => statOf(file)?.size ?? 0 } };
    const Sequencer = await loadTool(project, globalConfig.testSequencer);
    const sorted: Foreign[] = await new Sequencer({ contexts: [context], globalConfig }).sort(
      files.map((path) => ({ path, context })),
    );
    return [...new Set([...sorted.map(({ path }) => path), ...files])];
  },

  async update() {
    sources.clear();
    results.clear();
  },
};

export const start = (): void =>
  serveCalls(methods, {
    inputs,
    explain: (method, cause) => ({
      cause,
      message: method === "open" ? "Jest cannot load the configuration." : messageOf(cause),
    }),
  });
