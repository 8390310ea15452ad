// The process that holds the project's own Vitest. It resolves the configuration and compiles; it runs no test.
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { boot } from "../../../system/bundles.ts";
import { readText } from "../../../system/files.ts";
import { getOrCreate, messageOf, peek, plainData, toArray } from "../../../system/values.ts";
import { GlobalSteps } from "../../../project/global-steps.ts";
import type { Foreign } from "../../../project/definition.ts";
import { variablesNow, changesSince, serveCalls, unlessStalled } from "../../shared/host/serve.ts";
import { culpritOf } from "../../shared/host/steps.ts";
import { callConfigFunction } from "../config-functions.ts";
import { pluginsOf } from "../vite-settings.ts";
import { describe, nameOf, rootConfigOf, rootProjectOf } from "./describe.ts";
import { checkInternals, serverOf } from "./internals.ts";
import { ModuleCompiler, faultOf } from "./modules.ts";
import { inputs, watchPlugins } from "./plugins.ts";
import type { HostMethods, Opening } from "./protocol.ts";

const QUIET = { reporters: ["dot"] };

let vitest: Foreign | undefined;
const modules = new Map<string, ModuleCompiler>();
const globalSteps = new Map<string | undefined, GlobalSteps>();

function projectNamed(name: string | undefined): Foreign {
  const project =
    name === undefined ? rootProjectOf(vitest!) : vitest!.projects.find((each: Foreign) => nameOf(each) === name);
  if (!project) throw new Error(`Vitest has no project "${name}". Give the project a name in its configuration.`);
  return project;
}

function importVitest(folder: string): Promise<Foreign> {
  const manifest = path.join(folder, "package.json");
  const entry = JSON.parse(readText(manifest)).exports["./node"];
  const file = entry.default ?? entry.import?.default ?? entry.import;
  return boot.importNatively(
    pathToFileURL(file ? path.join(folder, file) : createRequire(manifest).resolve("vitest/node")).href,
  );
}

async function open({ installed, flags, args }: Opening): ReturnType<HostMethods["open"]> {
  const { folder, major } = installed;
  const before = variablesNow();
  process.argv = [process.execPath, path.join(folder, "vitest.mjs"), ...args];
  let reporters: unknown[] | undefined;
  const watcher = {
    name: "inquest",
    enforce: "pre",
    config: {
      order: "pre",
      async handler(config: Foreign) {
        reporters ??= toArray(config.test?.reporters);
        // Since version 5, an option would have replaced the project's reporters before any plugin sees them.
        if (major >= 5) config.test = Object.assign(config.test ?? {}, QUIET);
        watchPlugins((await pluginsOf(config.plugins)).filter((each) => each !== watcher));
      },
    },
  };
  // Inquest selects the projects and does the reporting.
  const { project: _project, reporter: _reporter, ...passed } = flags;
  const options = { ...passed, run: true, watch: false, ui: false, api: false, ...(major < 5 && QUIET) };
  const { createVitest } = await importVitest(folder);
  vitest = await createVitest("test", options, { plugins: [watcher] });
  for (const project of [rootProjectOf(vitest!), ...vitest!.projects]) {
    checkInternals(project, installed);
    const server = serverOf(project);
    const environments = Object.values<Foreign>(server.environments ?? {});
    watchPlugins([server.config, ...environments].flatMap(({ plugins }) => plugins));
  }
  const resolved = describe(vitest!, changesSince(before), major);
  // These versions leave only the resolved settings in Vite's configuration.
  if (major < 1 || major >= 5) resolved.root.test.reporters = plainData(reporters);
  return resolved;
}

const methods: HostMethods = {
  open: (opening) => unlessStalled(open(opening), "It, or one of its plugins, waits for a promise that never settles."),

  async answer(name, question) {
    const project = projectNamed(name);
    if (question.type === "call") return callConfigFunction(question, rootConfigOf(vitest!), project.config);
    if (question.type === "type-tests") return null;
    const own = getOrCreate(
      modules,
      `${question.variant}\0${name}`,
      () => new ModuleCompiler(project, question.variant),
    );
    return question.type === "resolve"
      ? own.resolve(question.specifier, question.importer).catch((error) => faultOf(error, question.importer))
      : own.compile(question.id, question).catch((error) => faultOf(error, question.id));
  },

  async setUp(name) {
    const [project, before] = [projectNamed(name), variablesNow()];
    const load = (file: string): Promise<object> => project.import?.(file) ?? project.runner.executeFile(file);
    const steps = new GlobalSteps(process.cwd(), load, [
      Object.assign(project, { provide: project.provide?.bind(project) }),
    ]);
    globalSteps.set(name, steps);
    const errors = await steps.setUp(toArray(project.config.globalSetup));
    return { errors, env: changesSince(before), provided: project.getProvidedContext?.() };
  },

  tearDown: async (name) => globalSteps.get(name)?.tearDown() ?? [],

  async sort(name, files) {
    const project = projectNamed(name);
    const specifications = files.map(
      (file) => project.createSpecification?.(file) ?? project.createSpec?.(file, "forks") ?? [project, file],
    );
    const sorted: Foreign[] = await new vitest!.config.sequence.sequencer(vitest).sort(specifications);
    const order = sorted.map((each) => path.resolve(each.moduleId ?? each[1]));
    return [...new Set([...order, ...files])];
  },

  async update(changes) {
    for (const each of modules.values()) await each.update(changes);
  },
};

function explain(method: string, error: unknown): { cause: unknown; message: string } {
  // With several projects, Vitest gathers their errors.
  const [cause = error] = toArray(peek(error, "errors")).filter((each) => each instanceof Error);
  const culprit = culpritOf(cause);
  const message =
    method === "open" ? (culprit ? `${culprit} failed.` : "Vitest cannot load the configuration.") : messageOf(cause);
  return { cause, message };
}

export const start = (): void =>
  serveCalls(methods, { explain, inputs, close: () => vitest?.close(), isRejectionFatal: true });
