// Has the installed Jest resolve the configuration.
import Module, { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import vm from "node:vm";
import { isDependency, isFile, readTextIfPresent } from "../../../system/files.ts";
import { defer, plainData } from "../../../system/values.ts";
import { parseArguments } from "../../../project/arguments.ts";
import type { Foreign } from "../../../project/definition.ts";
import { firstFile } from "../../../project/read.ts";
import { variablesNow, changesSince } from "../../shared/host/serve.ts";
import type { JestPackages } from "../packages.ts";
import { rules } from "../rules.ts";
import { FLAGS } from "../table.ts";
import type { Opening, Resolved } from "./protocol.ts";
import type { ToolInputs } from "../../shared/host/tool-inputs.ts";

/** Runs a wrapper's script up to the point at which it would start Jest. */
async function argumentsThrough(scripts: string[], args: string[]): Promise<string[]> {
  const script = scripts.find(isFile) ?? scripts[0]!;
  const loader = Module as unknown as { _load(request: string, ...rest: unknown[]): unknown };
  const [load, started] = [loader._load, defer<string[]>()];
  const jest = { run: (given: string[]): void => started.resolve(given) };
  loader._load = (request, ...rest) => (/^jest(?:-cli)?$/.test(request) ? jest : load.call(loader, request, ...rest));
  process.argv = [process.execPath, script, ...args, "--watchAll=false"];
  try {
    createRequire(script)(script);
    return await started.promise;
  } finally {
    loader._load = load;
  }
}

function configFileOf(flags: Foreign): string | undefined {
  if (flags.config !== undefined) return isFile(String(flags.config)) ? path.resolve(flags.config) : undefined;
  const isInManifest = /"jest"\s*:\s*\{/.test(readTextIfPresent("package.json") ?? "");
  return firstFile(process.cwd(), [...rules.configFiles, ...(isInManifest ? ["package.json"] : [])]);
}

export async function resolveSettings(
  { args, scripts }: Opening,
  packages: JestPackages,
  inputs: ToolInputs,
): Promise<Resolved & { live: Foreign }> {
  const before = variablesNow();
  process.argv = [process.execPath, path.join(packages.installed.folder, "bin/jest.js"), ...args];
  const { settings, operands } = parseArguments(scripts ? await argumentsThrough(scripts, args) : args, FLAGS);
  const flags: Foreign = { ...settings, _: operands, watch: false, watchAll: false };
  const argv = { ...flags, $0: "jest", testNamePattern: undefined, shard: undefined };
  const live = await packages.load("jest-config").readConfigs(argv, flags.projects ?? [process.cwd()]);
  const { globalConfig: global, configs } = live;
  const file = configFileOf(flags);
  const manifests = configs.map(({ rootDir }: Foreign) => firstFile(rootDir, [...rules.configFiles, "package.json"]));
  for (const { cacheDirectory } of configs) inputs.ignoreCache(cacheDirectory);
  // The resolved number does not tell whether anybody chose it.
  const isChosen =
    flags.runInBand ||
    flags.maxWorkers !== undefined ||
    global.maxWorkers !== Math.max(1, os.availableParallelism() - 1) ||
    (file !== undefined && /^[^/\n]*\bmaxWorkers\b/m.test(readTextIfPresent(file) ?? ""));
  return {
    live,
    flags,
    file,
    global: plainData(global),
    configs: plainData(configs),
    workers: isChosen ? global.maxWorkers : undefined,
    inputs: [file, ...manifests].filter((each) => each !== undefined && !isDependency(each)),
    variables: changesSince(before),
    usesEsm: typeof vm.SyntheticModule === "function",
  };
}
