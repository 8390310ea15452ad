// Gathers Mocha's options from the script, the configuration file, package.json and mocha.opts.
import path from "node:path";
import { readTextIfPresent } from "../../../system/files.ts";
import { toArray } from "../../../system/values.ts";
import { parseArguments, settingNamed } from "../../../project/arguments.ts";
import type { ConfigRequest, Foreign } from "../../../project/definition.ts";
import { takeEnvFileFlags } from "../../../project/env/node-flags.ts";
import { findInstalled } from "../../../project/installed.ts";
import { firstFile, readConfigFile } from "../../../project/read.ts";
import { isKnown } from "../../../project/table.ts";
import { rules } from "../rules.ts";
import { FLAGS, LISTS, TABLE } from "../table.ts";

/** The last major version that reads mocha.opts. */
const LAST_WITH_OPTS = 7;

function fromArguments(args: string[]): Foreign {
  const { settings, operands } = parseArguments(args, FLAGS);
  return operands.length > 0 ? { ...settings, spec: [...(settings.spec ?? []), ...operands] } : settings;
}

/** Later layers win, except that lists add up, with the entries of later layers first. */
function merge(layers: Foreign[]): Foreign {
  const merged: Foreign = {};
  for (const [key, value] of layers.flatMap(Object.entries)) {
    const name = settingNamed(key, FLAGS);
    merged[name] = LISTS.includes(name) ? [...new Set([...toArray(value), ...(merged[name] ?? [])])] : value;
  }
  return merged;
}

/** Mocha hands Node the flags that are Node's. */
function takeNodeFlags(options: Foreign): string[] {
  const flags = toArray<string>(options.nodeOption).map((each) => `--${each.replace(/^--/, "")}`);
  for (const [name, value] of Object.entries(options)) {
    const flag = `--${value === false ? "no-" : ""}${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    const isNodes =
      process.allowedNodeEnvironmentFlags.has(flag) || /^--(?:env-file|harmony|expose[-_]|use[-_]strict)/.test(flag);
    if (isKnown(TABLE, name) || !isNodes) continue;
    flags.push(typeof value === "boolean" ? flag : `${flag}=${value}`);
    delete options[name];
  }
  return flags;
}

export async function readOptions(
  request: ConfigRequest,
): Promise<{ options: Foreign; nodeFlags: string[]; file?: string; optsFile: string }> {
  const { cwd } = request.context;
  const scripted = fromArguments(request.args);
  const named = typeof scripted.config === "string" ? path.resolve(cwd, scripted.config) : undefined;
  const file =
    request.configFile ?? named ?? (scripted.config === false ? undefined : firstFile(cwd, rules.configFiles));
  const optsFile = path.resolve(cwd, typeof scripted.opts === "string" ? scripted.opts : "test/mocha.opts");
  const readsOpts = (findInstalled("mocha", cwd)?.major ?? 0) <= LAST_WITH_OPTS;
  const opts =
    ((readsOpts && readTextIfPresent(optsFile)) || "").replace(/^#.*/gm, "").match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ??
    [];
  const options = merge([
    fromArguments(opts.map((word) => word.replace(/["']/g, ""))),
    (scripted.package !== false && request.manifest.mocha) || {},
    file ? await readConfigFile(file, request) : {},
    scripted,
  ]);
  const [nodeFlags, { variables, files }] = takeEnvFileFlags(takeNodeFlags(options), request.context);
  Object.assign(request.context.variables, variables);
  request.context.files = files;
  return { options, file, optsFile, nodeFlags };
}
