// The commands that load .env files and then run another.
import { UsageError } from "../../system/usage-error.ts";
import type { Context } from "../definition.ts";
import { type Installed, findInstalled } from "../installed.ts";
import { askTool } from "./ask-tool.ts";
import { type Variables, changesBetween, environmentOf, expanded, readEnvFile, withVariables } from "./files.ts";

/** An option's values, by its name. One that stands alone has an empty one. */
type Options = (...names: string[]) => string[];

interface Tool {
  package: string;
  /** The options that take the next word. */
  takesValue: RegExp;
  /** Before a double dash, such an option takes every word up to the next. */
  takesLists?: boolean;
  /** All that it may read. */
  files(options: Options): string[];
  /** Whether `read` gives just what this installation would, which saves starting it. */
  isKnown?(installed: Installed): boolean;
  /** The environment afterwards, or nothing if only the tool itself can tell. */
  read(options: Options, cwd: string, env: Variables): Variables | undefined;
}

const CONVENTIONAL_FILES = ["", ".test", ".development"].flatMap((mode) => [`.env${mode}`, `.env${mode}.local`]);

const orDefault = (names: string[]): string[] => (names.length > 0 ? names : [".env"]);

/** The first to set a name wins, and with `overrides` the last. Names keep the order in which they were first set. */
function layered(env: Variables, layers: (Variables | undefined)[], overrides: boolean): Variables {
  const result = { ...env };
  for (const [name, value] of layers.flatMap((layer) => Object.entries(layer ?? {})))
    if (overrides || !Object.hasOwn(result, name)) result[name] = value;
  return result;
}

const assignmentsIn = (words: string[]): Variables =>
  Object.fromEntries(words.map((word) => /^([^=]*)=?(.*)$/s.exec(word)!.slice(1)));

function requiredFile(name: string, cwd: string): Variables {
  const variables = readEnvFile(name, cwd, "dotenv");
  if (variables) return variables;
  throw new UsageError(`The test script loads ${name}, which cannot be read. Create it, or correct the script.`);
}

const DOTENV_CLI: Tool = {
  package: "dotenv-cli",
  takesValue: /^-[evcp]$/,
  isKnown: ({ major }) => major === 11,
  files(options) {
    const [mode] = options("-c");
    const endings = mode === undefined ? [""] : mode ? [`.${mode}.local`, ".local", `.${mode}`, ""] : [".local", ""];
    return orDefault(options("-e")).flatMap((name) => endings.map((ending) => name + ending));
  },
  read(options, cwd, env) {
    const overrides = options("-o", "--override").length > 0;
    if (overrides && options("-c").length > 0) return undefined;
    const files = this.files(options).map((name) => readEnvFile(name, cwd, "dotenv"));
    const all = layered(env, files, overrides);
    return { ...(options("--no-expand").length > 0 ? all : expanded(all, {})), ...assignmentsIn(options("-v")) };
  },
};

const DOTENV_RUN: Tool = {
  package: "dotenv",
  takesValue: /^(?:-f|--file)$/,
  files: (options) => orDefault(options("-f", "--file").flatMap((each) => each.split(","))),
  read(options, cwd, env) {
    const read = options("-f", "--file").length > 0 ? requiredFile : readEnvFile;
    const files = this.files(options).map((name) => read(name, cwd, "dotenv"));
    return layered(env, files, options("--override").length > 0);
  },
};

const DOTENVX: Tool = {
  package: "@dotenvx/dotenvx",
  takesValue: /^(?:-[efl]|-f[kv]|--(?:env|file|env-(?:keys-|vault-)?file|convention|ignore|profile|token|log-level))$/,
  takesLists: true,
  files: (options) => [
    ...orDefault(options("-f", "--file", "--env-file", "-fk", "--env-keys-file")),
    ".env.keys",
    ...(options("--convention").length > 0 ? CONVENTIONAL_FILES : []),
  ],
  read: () => undefined,
};

const ENV_CMD: Tool = {
  package: "env-cmd",
  takesValue: /^(?:-[efr]|--(?:environments|file|rc-file))$/,
  files: (options) => [
    ...options("-f", "--file", "-r", "--rc-file"),
    ...[".env", ".env-cmdrc"].flatMap((name) => [name, `${name}.js`, `${name}.json`]),
  ],
  read(options, cwd, env) {
    const [name = ".env"] = options("-f", "--file").slice(-1);
    const needsTool = options("-e", "--environments", "--fallback", "--silent", "--recursive").length > 0;
    if (needsTool || /\.(?:[cm]?[jt]s|json)$/.test(name)) return undefined;
    return layered(env, [requiredFile(name, cwd)], options("--no-override").length === 0);
  },
};

function toolOf(program: string, [first]: string[]): Tool | undefined {
  if (program === "dotenv" && first === "run") return DOTENV_RUN;
  if (program === "dotenv" || program === "dotenv-cli") return DOTENV_CLI;
  return program === "dotenvx" ? DOTENVX : program === "env-cmd" ? ENV_CMD : undefined;
}

/** `own` is the tool's arguments as they are spelled. */
function variablesOf(tool: Tool, program: string, own: string[], options: Options, context: Context): Variables {
  const [installed, env] = [findInstalled(tool.package, context.cwd), environmentOf(context)];
  const after = !installed || tool.isKnown?.(installed) ? tool.read(options, context.cwd, env) : undefined;
  if (after) return changesBetween(env, after);
  // The printing command needs no shell, and its path may have spaces.
  if (installed)
    return askTool(
      installed,
      program,
      own.filter((word) => word !== "--use-shell"),
      context,
    );
  throw new UsageError(
    `The test script takes its variables from ${tool.package}, which is not installed. Install it in the project.`,
  );
}

export interface EnvCommand {
  /** The command that the tool runs. */
  command: string[];
  /** The context in which it does. */
  load(context: Context): Context;
}

export function envCommandOf(program: string, args: string[]): EnvCommand | undefined {
  const tool = toolOf(program, args);
  if (!tool) return undefined;
  const given: [name: string, value: string][] = [];
  const takesLists = tool.takesLists && args.includes("--");
  let end = args[0] === "run" ? 1 : 0;
  for (; end < args.length && args[end] !== "--"; end++) {
    const [, name, inline] = /^(-[^=]*)(?:=(.*))?$/s.exec(args[end]!) ?? [];
    if (name === undefined && !takesLists) break;
    const takesNext = inline === undefined && tool.takesValue.test(name ?? "") && !args[end + 1]?.startsWith("-");
    if (name === undefined) given.push([given.at(-1)?.[0] ?? "", args[end]!]);
    else given.push([name, takesNext ? (args[++end] ?? "") : (inline ?? "")]);
  }
  const options: Options = (...names) => given.flatMap(([name, value]) => (names.includes(name) ? value : []));
  return {
    command: args.slice(args[end] === "--" ? end + 1 : end),
    load: (context) =>
      withVariables(context, variablesOf(tool, program, args.slice(0, end), options, context), tool.files(options)),
  };
}
