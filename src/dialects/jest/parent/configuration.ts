// A Jest project's configuration, as its own Jest resolves it.
import path from "node:path";
import { crc32 } from "node:zlib";
import { relativeTo } from "../../../system/files.ts";
import { toArray } from "../../../system/values.ts";
import { parseArguments } from "../../../project/arguments.ts";
import type { ConfigRequest, Configured, Foreign, ProjectDefinition, Services } from "../../../project/definition.ts";
import { refusalsOf } from "../../../project/table.ts";
import { ToolHost } from "../../shared/host/client.ts";
import { RememberedAnswers } from "../../shared/host/remembered.ts";
import { findInstalled, pnpmVariables } from "../../../project/installed.ts";
import { configureWithoutJest } from "./without-jest.ts";
import type { HostMethods, JestSettings, JestQuestion, Transformed } from "../host/protocol.ts";
import { WRAPPERS } from "../rules.ts";
import { FLAGS, TABLE } from "../table.ts";
import { JestToolchain } from "../toolchain.ts";
import { listingOf } from "./listing.ts";
import { orphanSnapshotsOf } from "./orphan-snapshots.ts";
import { reportsOf } from "./reports.ts";
import { translate } from "./translate.ts";
import { globIn } from "../../../project/globs.ts";

const OLDEST_MAJOR = 26;

/** These differ from one machine or command to the next, and change no result. */
const INCIDENTAL = /^(?:id|name|cache|cacheDirectory|collectCoverageFrom|coverage\w+|slowTestThreshold)$/;

const resolvedSettingsOf = (config: Foreign, variables: object): string =>
  JSON.stringify([Object.entries(config).filter(([name]) => !INCIDENTAL.test(name)), variables]);

/** `index` is that of the project in Jest's list, and unset for the configuration around several. */
function servicesFor(
  host: ToolHost<HostMethods>,
  settings: JestSettings,
  index: number | undefined,
  variables: object,
): Services {
  const { testSequencer } = settings.global;
  const remembered = new RememberedAnswers(settings.config.cache ? host.memory : undefined, settings.config.rootDir);
  host.onUpdate.push(() => remembered.doubt());
  const digest = crc32(resolvedSettingsOf(settings.config, variables));
  async function answer(question: JestQuestion): Promise<unknown> {
    const ask = (): Promise<unknown> => host.call("answer", index ?? 0, question);
    if (question.type !== "transform") return ask();
    const { value } = await remembered.of({
      key: [digest, question.file, question.isModule],
      file: question.file,
      ask: ask as () => Promise<Transformed>,
      inputsOf: ({ inputs, mapFile }, { disk }) => [...inputs, ...(mapFile ? [disk.inputAt("presence", mapFile)] : [])],
    });
    return value;
  }
  return {
    answer: (question) => answer(question as JestQuestion),
    createToolchain: (ask) => new JestToolchain(ask, settings),
    setUp: () => host.call("setUp", index).catch((error) => ({ errors: [host.asFailure("global set-up", error)] })),
    tearDown: () => host.call("tearDown", index).catch((error) => [host.asFailure("global teardown", error)]),
    sort: /@jest[\\/+]test-sequencer/.test(testSequencer) ? undefined : (files) => host.call("sort", index ?? 0, files),
    ...host.aroundRuns(),
    close: () => host.close(),
  };
}

function namesOf(configs: Foreign[]): string[] {
  const names = configs.map(({ displayName, rootDir }): string => displayName?.name.trim() ?? path.basename(rootDir));
  return names.map((name, index) => (names.indexOf(name) === names.lastIndexOf(name) ? name : `${name}-${index + 1}`));
}

export async function configure(request: ConfigRequest): Promise<Configured> {
  const { context, program = "", configFile } = request;
  const args = configFile ? ["--config", configFile, ...request.args] : request.args;
  const wrapper = Object.hasOwn(WRAPPERS, program) ? findInstalled(WRAPPERS[program]!.name, context.cwd) : undefined;
  const installed = findInstalled("jest", wrapper?.folder ?? context.cwd);
  // The installed Jest brings its own globals and module system, which leave no room for another dialect's.
  if (!installed || installed.major < OLDEST_MAJOR || request.dialect !== "jest") {
    const { settings, operands } = parseArguments(args, FLAGS);
    return configureWithoutJest(request, { ...settings, _: operands });
  }
  const scripts = wrapper && WRAPPERS[program]!.scripts.map((script) => path.join(wrapper.folder, script));
  const host = new ToolHost<HostMethods>("Jest", { installed, args, scripts }, request);
  const resolved = await host.open();
  const { global, configs, flags, inputs, file } = resolved;
  Object.assign(context.variables, pnpmVariables(installed), resolved.variables);
  const source = file ? relativeTo(context.cwd, file) : "The test script";

  const listings = configs.map(listingOf);
  // The configuration may have been resolved in an earlier run.
  if (flags.seed === undefined && global.seed !== undefined) global.seed = Math.floor(Math.random() * 2 ** 31);
  const reports = reportsOf({ ...flags, ...global }, global.rootDir, request);

  function define(config: Foreign, index: number | undefined): ProjectDefinition {
    const { usesEsm } = resolved;
    const { prefersOwnCompiler } = request;
    const settings: JestSettings = {
      installed: installed!,
      global,
      config,
      usesEsm,
      prefersOwnCompiler,
      listing: listings[index ?? 0]!,
    };
    const project = translate(config, resolved, context.cwd, installed!.major);
    const filesOf = (key: string): string[] => [config[key], global[key]].filter(Boolean);
    return {
      ...project,
      config: { ...project.config, globalSetup: filesOf("globalSetup") },
      globalTeardown: filesOf("globalTeardown"),
      inputs,
      resolvedSettings: resolvedSettingsOf(config, resolved.variables),
      reports,
      // The list of manual mocks and of the repository's packages.
      searches: config.roots.flatMap((root: string) =>
        ["**/__mocks__/**", "**/package.json"].map((glob) => globIn(root, glob)),
      ),
      environment: config.testEnvironment,
      compat: { jest: settings },
      workerKind: JSON.stringify([installed, usesEsm && config.extensionsToTreatAsEsm, prefersOwnCompiler]),
      loader: { leavesRequireAlone: true },
      rules: { ...project.rules, defersRetries: true },
      refusals: refusalsOf(TABLE, { ...flags, ...global, ...config }, source),
      // Up to version 26 it is the default, and says nothing about the project.
      approximations:
        installed!.major > 26 && /jasmine2/.test(config.testRunner)
          ? [{ setting: "testRunner", source, reason: "names jest-jasmine2, whose own API Inquest lacks" }]
          : [],
      neverSharesBecause: "Jest gives each file an environment and modules of its own",
      findOrphanSnapshots: () =>
        orphanSnapshotsOf(config, (snapshot) => host.call("answer", index ?? 0, { type: "test-path", file: snapshot })),
      ownName: config.id ?? config.name,
      services: {
        ...servicesFor(host, settings, index, resolved.variables),
        // One host serves all projects.
        ...((index === undefined || configs.length === 1) && {
          update: (changes) => host.update(changes),
          inputs: () => host.inputs(),
        }),
      },
    };
  }

  const parent = configs.length > 1 ? define({ ...configs[0], rootDir: global.rootDir }, undefined) : undefined;
  const [wanted, unwanted] = [toArray<string>(flags.selectProjects), toArray<string>(flags.ignoreProjects)];
  const projects = namesOf(configs).map((name, index) => ({
    ...define(configs[index]!, index),
    parent,
    family: configs[index]!.displayName?.name,
    name: parent && name,
    ownSelector: parent && configs[index]!.displayName?.name,
    isOptional:
      (wanted.length > 0 && !wanted.some((each) => each.trim() === name)) ||
      unwanted.some((each) => each.trim() === name),
  }));
  return { projects, sources: file ? [file] : [], version: installed.version };
}
