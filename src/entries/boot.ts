// Loads Inquest's bundles with V8's code cache, and shields them from what tests do to globals.
import fs from "node:fs";
import Module from "node:module";
import path from "node:path";
import vm from "node:vm";
import type { Boot, BundleName } from "../system/bundles.ts";
import { cacheFolder, readCache, writeCache } from "../system/cache.ts";
import { getOrCreate } from "../system/values.ts";
import { createPrivateFs, rememberBinding, withRealFiles } from "./real-files.ts";

const copyOf = (source: object): object => Object.defineProperties({}, Object.getOwnPropertyDescriptors(source));

const privateModules = new Map<string, object>([
  ["node:fs", createPrivateFs()],
  ["node:path", copyOf(path)],
]);

const privateGlobals = {
  Array,
  Buffer,
  Date,
  Error,
  Map,
  Number,
  Object,
  Promise,
  RegExp,
  Set,
  String,
  Symbol,
  WeakMap,
  WeakSet,
  process,
  JSON: copyOf(JSON),
  Math: copyOf(Math),
  Reflect: copyOf(Reflect),
};

/** These serve tests, and must see a faked `Date` just as tests do. */
const SEES_LIVE_GLOBALS = new Set<BundleName>(["expect", "spy", "snapshot", "fake-timers"]);

const { readFileSync } = fs;
const { Script } = vm;
const { isBuiltin } = Module;
const { _load: loadModule, _cache: moduleCache } = Module as unknown as {
  _load(name: string, parent: unknown): unknown;
  _cache: Record<string, unknown>;
};
const scripts = new Map<BundleName, vm.Script>();
const uncached = new Set<BundleName>();
let ownLoadsUnderWay = 0;

const fileOf = (name: BundleName): string => `${__dirname}${path.sep}${name}.cjs`;
/** Compiled code is only good under the flags that it was made with. Taken now, since a worker hides its own. */
const FLAGS = process.execArgv.join(" ");
const ENGINE = [__dirname, process.version, process.arch, FLAGS].join(" ");

const cacheKey = (name: BundleName): string => `${ENGINE}/${name}`;
const globalsFor = (name: BundleName): object => (SEES_LIVE_GLOBALS.has(name) ? {} : privateGlobals);

/** The library runs inside users' programs, where it has no business creating a cache. */
const usesCache = (name: BundleName): boolean => name !== "library" && cacheFolder() !== null;

function compile(name: BundleName): vm.Script {
  const parameters = ["module", "require", "__dirname", "inquestBoot", ...Object.keys(globalsFor(name))];
  const source = `(function(${parameters.join()}){${readFileSync(fileOf(name), "latin1")}\n})`;
  const cachedData = usesCache(name) ? readCache(cacheKey(name), "") : undefined;
  const script = new Script(source, { filename: fileOf(name), cachedData });
  if (usesCache(name) && (!cachedData || script.cachedDataRejected)) uncached.add(name);
  return script;
}

function takeModuleCache(): Record<string, unknown> {
  const taken = { ...moduleCache };
  for (const key of Object.keys(taken)) delete moduleCache[key];
  return taken;
}

function asOwnCode<T>(work: () => T): T {
  // A test that uses the same package has a copy of its own, which may be mocked or half loaded.
  const testsModules = takeModuleCache();
  ownLoadsUnderWay++;
  try {
    return withRealFiles(work);
  } finally {
    ownLoadsUnderWay--;
    takeModuleCache();
    Object.assign(moduleCache, testsModules);
  }
}

function requireOwn<T>(name: string): T {
  const isArchived = process.versions.pnp !== undefined && /^oxc-(?:parser|transform)$/.test(name);
  const load = (): unknown => loadModule(isArchived ? `./${name}-for-pnp.cjs` : name, module);
  return (isBuiltin(name) ? (privateModules.get(name) ?? load()) : asOwnCode(load)) as T;
}

async function loadOutsideGraph<T>(load: () => Promise<T>): Promise<T> {
  const testsModules = takeModuleCache();
  ownLoadsUnderWay++;
  try {
    return await load();
  } finally {
    ownLoadsUnderWay--;
    takeModuleCache();
    Object.assign(moduleCache, testsModules);
  }
}

const boot: Boot = {
  asOwnCode,
  requireOwn,
  loadOutsideGraph,
  withRealFiles,
  rememberBinding,
  keyForCompiledCode: (key) => `compiled with ${FLAGS}/${key}`,
  // This file is a module, so unlike the bundles it may import.
  importNatively: new Function("url", "return import(url)") as Boot["importNatively"],
  get isLoadingOwnCode() {
    return ownLoadsUnderWay > 0;
  },
  load<T>(name: BundleName): T {
    const bundle = { exports: {} };
    const evaluate = getOrCreate(scripts, name, () => withRealFiles(() => compile(name))).runInThisContext();
    evaluate(bundle, requireOwn, __dirname, boot, ...Object.values(globalsFor(name)));
    return bundle.exports as T;
  },
  saveCompiledCode(): void {
    for (const name of uncached)
      withRealFiles(() => writeCache(cacheKey(name), "", scripts.get(name)!.createCachedData()));
    uncached.clear();
  },
};

export const { load } = boot;
