// Opens the project's own test environment for a file.
import { Console } from "node:console";
import { createRequire } from "node:module";
import path from "node:path";
import { Writable } from "node:stream";
import { RUNTIME_GLOBAL } from "../../../explain/assertion-site.ts";
import { currentScope } from "../../../panic/scope.ts";
import { isDependency } from "../../../system/files.ts";
import { getOrCreate, noop } from "../../../system/values.ts";
import { guardConsole } from "../../../worker/observe/console-guard.ts";
import { hideMarksIn } from "../../../worker/observe/module-use.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { JestSettings } from "../host/protocol.ts";
import { type JestPackages, defaultOf } from "../packages.ts";

import type { JestToolchain } from "../toolchain.ts";
import { observedVariables, unobserved } from "../../../inputs/observe-variables.ts";

const STACK_DEPTH = 50;

const classes = new Map<string, Promise<new (...args: unknown[]) => Foreign>>();

/** As in Jest, what a test logs does not pass a spy on `process.stdout`. */
function createConsole(isSilent: boolean): object {
  const [stdout, stderr] = [process.stdout, process.stderr].map((stream) => {
    const write = isSilent ? noop : stream.write.bind(stream);
    return new Writable({ decodeStrings: false, write: (text, _, done) => (write(text), done()) });
  });
  return guardConsole(Object.assign(new Console({ stdout: stdout!, stderr, colorMode: false }), { Console }));
}

function pathOfEnvironment(name: string, { config }: JestSettings, packages: JestPackages): string {
  if (name === config.testEnvironment) return name;
  const { resolveTestEnvironment = packages.load("jest-config").getTestEnvironment } = packages.load("jest-resolve");
  const requireResolveFunction = createRequire(packages.entryOf("jest-runner")).resolve;
  return resolveTestEnvironment({ ...config, testEnvironment: name, requireResolveFunction });
}

async function loadClass(file: string, { config }: JestSettings, packages: JestPackages): Promise<any> {
  const isReady = isDependency(file) && /\.c?js$/.test(file);
  return defaultOf(
    isReady
      ? createRequire(file)(file)
      : await (await packages.createTransformer(config)).requireAndTranspileModule(file),
  );
}

/** Jest closes a window as soon as its tests are over, so none of its timers fires later. They are numbered in order. */
function stopTimersAfterTests(file: FileContext, window: Foreign): void {
  const { setTimeout, clearTimeout, clearInterval, requestAnimationFrame, cancelAnimationFrame } = window;
  file.afterTests.push(() => {
    for (let id = setTimeout(noop); id > 0; id--) for (const clear of [clearTimeout, clearInterval]) clear(id);
    for (let id = requestAnimationFrame?.(noop); id > 0; id--) cancelAnimationFrame(id);
  });
}

/** `adopt` takes what loading an environment does to the process as part of the worker. */
export async function openEnvironment(
  file: FileContext,
  settings: JestSettings,
  toolchain: JestToolchain,
  adopt: () => void,
): Promise<Foreign> {
  const { packages } = toolchain;
  const { installed, global: globalConfig, config } = settings;
  const docblock = packages.load("jest-docblock");
  const docblockPragmas = docblock.parse(docblock.extract(file.source));
  const source = pathOfEnvironment(
    docblockPragmas["jest-environment"] ?? file.settings.environment,
    settings,
    packages,
  );
  const isNew = !classes.has(source);
  // One patches `fs` and the other loads an add-on, which from inside a test would cost the worker.
  packages.load("graceful-fs");
  // Node loads an environment and a resolver, and would give them an `fs` that nobody observes.
  if (!isDependency(source) || config.resolver) file.loader.provided("node:fs");
  file.inputs.toolCache = config.cacheDirectory;
  const load = (): Promise<any> => {
    toolchain.resolve(`./${path.basename(file.path)}`, file.path, "require");
    return loadClass(source, settings, packages);
  };
  const isUsual = isDependency(source) && !config.resolver;
  const Environment = await getOrCreate(classes, source, () => (isUsual ? load() : file.inputs.forAllRecords(load)));
  if (isNew) adopt();

  const own = JSON.parse(docblockPragmas["jest-environment-options"] ?? "{}");
  // Jest's clean-up of globals would reach into objects that outlive the file.
  const projectConfig = {
    ...config,
    testEnvironmentOptions: { ...config.testEnvironmentOptions, ...own, globalsCleanup: "off" },
  };
  const console = createConsole(globalConfig.silent && file.settings.silent === true);
  // An environment copies all variables, which is no use of any.
  const { env } = process;
  process.env = unobserved(env);
  let environment: Foreign;
  try {
    const settled = installed.major < 28 ? projectConfig : { globalConfig, projectConfig };
    environment = new Environment(settled, { console, docblockPragmas, testPath: file.path });
  } finally {
    process.env = env;
  }
  const { global } = environment;
  global.console = console;
  if (global.Function !== Function) hideMarksIn(global, file.loader.compiler);
  global.process.env = observedVariables(global.process.env, file.inputs);
  // Up to version 27, Jest hands it to each module instead.
  global.global ??= global;
  global.Error.stackTraceLimit = STACK_DEPTH;
  Object.defineProperty(global, RUNTIME_GLOBAL, { value: Reflect.get(globalThis, RUNTIME_GLOBAL), configurable: true });
  // jsdom catches what a listener or a timer throws, and the environment passes it on by hand, without an origin.
  process.on("uncaughtException", (error, origin) => {
    if (origin === undefined) currentScope().owner?.fail(error, "an uncaught exception", "uncaught-exception");
  });
  if (environment.dom) stopTimersAfterTests(file, global);
  file.atEnd.push(() => environment.teardown());
  return environment;
}
