// Follows a package's script to the commands that it would run. It runs none of them.
import path from "node:path";
import { parse } from "shell-quote";
import { wildcardPattern } from "../system/words.ts";
import { readEnvFiles } from "./env-files.ts";
import type { Context } from "./definition.ts";

export interface Command extends Context {
  /** Without its folder and its ending. */
  program: string;
  /** As the script spells it. */
  path: string;
  args: string[];
  /** The script in which it stands. */
  script: string;
}

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;
const PACKAGE_MANAGER = /^(?:npm|pnpm|yarn|bun)$/;
/** Each runs the command that follows its own options. The pattern is of those that take a value. */
const WRAPPERS: Record<string, RegExp> = {
  "cross-env": /^$/,
  env: /^-u$/,
  time: /^$/,
  npx: /^(?:-p|--package)$/,
  pnpx: /^$/,
  bunx: /^$/,
  "xvfb-run": /^-[sn]$/,
  dotenv: /^-[ev]$/,
  "env-cmd": /^(?:-f|--file)$/,
  nyc: /^(?:-[rxnie]|--(?:reporter|exclude|include|require|extension|(?:report|temp)-dir|nycrc-path|lines|branches|functions|statements))$/,
  c8: /^(?:-[rxnoce]|--(?:reporter|exclude|include|src|config|extension|reports?-dir|temp-directory|lines|branches|functions|statements))$/,
  node: /^(?:-r|-C|--(?:require|import|loader|experimental-loader|conditions|env-file))$/,
};

function variable(name: string, known: Record<string, string>): string {
  const [, key, fallback = ""] = /^(\w*)(?::?-(.*))?/s.exec(name)!;
  return (known[key!] ?? process.env[key!]) || fallback;
}

/** The words of each simple command in a line of shell. Variables are filled in later, when they are known. */
function split(line: string): string[][] {
  const commands: string[][] = [[]];
  let isRedirected = false;
  for (const token of parse(line, (name) => `\0${name}\0`)) {
    const words = commands.at(-1)!;
    const word = typeof token === "string" ? token : "pattern" in token ? token.pattern : undefined;
    if (word !== undefined && !isRedirected) words.push(word);
    isRedirected = typeof token === "object" && "op" in token && /^[<>]/.test(token.op);
    if (isRedirected && /^[12]$/.test(words.at(-1) ?? "")) words.pop();
    if (word === undefined && !isRedirected) commands.push([]);
  }
  return commands;
}

function variablesFromFiles(wrapper: string, options: string[], { cwd, variables }: Context): Record<string, string> {
  const valuesOf = (flag: RegExp): string[] => options.filter((_, index) => flag.test(options[index - 1] ?? ""));
  const files = valuesOf(/^(?:-e|-f|--file)$/);
  const read = readEnvFiles(
    files.length > 0 ? files.toReversed() : [".env"],
    cwd,
    wrapper === "dotenv" ? { ...process.env, ...variables } : {},
  );
  return {
    ...read,
    ...Object.fromEntries(valuesOf(/^-v$/).map((each) => ASSIGNMENT.exec(each)?.slice(1) ?? [each, ""])),
  };
}

class ScriptReader {
  constructor(
    private readonly scripts: Record<string, unknown>,
    private readonly isRunner: (program: string, args: string[]) => boolean,
  ) {}

  ofScript(name: string, extra: string[], context: Context, trail: string[]): Command[] {
    const line = this.scripts[name];
    return typeof line === "string" && !trail.includes(name)
      ? this.#ofLine(line, extra, context, [...trail, name])
      : [];
  }

  #ofLine(line: string, extra: string[], context: Context, trail: string[]): Command[] {
    const shell = { ...context, variables: { ...context.variables } };
    const commands = split(line).filter((words) => words.length > 0);
    return commands.flatMap((spelled, index) => {
      const words = spelled.map((word) => word.replace(/\0(.*?)\0/gs, (_, name) => variable(name, shell.variables)));
      if (words[0] === "cd") shell.cwd = path.resolve(shell.cwd, words[1] ?? "");
      if (words[0] === "export" || words[0] === "set")
        for (const [, name, value] of words.map((word) => ASSIGNMENT.exec(word) ?? []))
          if (name) shell.variables[name] = value!;
      return this.#ofWords(index === commands.length - 1 ? [...words, ...extra] : words, shell, trail);
    });
  }

  #matching(pattern: string, args: string[], context: Context, trail: string[]): Command[] {
    const source = /^\/(.+)\/$/.exec(pattern)?.[1];
    const matcher = source ? new RegExp(source) : wildcardPattern(pattern);
    return Object.keys(this.scripts)
      .filter((name) => matcher.test(name))
      .flatMap((name) => this.ofScript(name, args, context, trail));
  }

  #ofPackageManager(args: string[], context: Context, trail: string[]): Command[] {
    const rest = args.filter((word) => !/^(?:--|-s|--silent|--if-present|--parallel|--sequential|--bun)$/.test(word));
    if (/^(?:run|run-script)$/.test(rest[0] ?? "")) rest.shift();
    const [name = "", ...extra] = rest;
    if (/^(?:exec|x|dlx)$/.test(name)) return this.#ofWords(extra, context, trail);
    const script = name === "t" ? "test" : name;
    const isScript = Object.hasOwn(this.scripts, script) || /^\/.+\/$/.test(script);
    return isScript ? this.#matching(script, extra, context, trail) : this.#ofWords(rest, context, trail);
  }

  #ofWrapper(wrapper: string, args: string[], context: Context, trail: string[]): Command[] {
    let start = 0;
    while (args[start]?.startsWith("-")) start += WRAPPERS[wrapper]!.test(args[start]!) ? 2 : 1;
    const options = args.slice(0, start);
    const inner = { ...context };
    if (wrapper === "node") inner.nodeFlags = [...context.nodeFlags, ...options];
    if (wrapper === "dotenv" || wrapper === "env-cmd")
      inner.variables = { ...context.variables, ...variablesFromFiles(wrapper, options, context) };
    return this.#ofWords(args.slice(start), inner, trail);
  }

  #ofWords([first, ...args]: string[], context: Context, trail: string[]): Command[] {
    if (first === undefined) return [];
    const [, name, value] = ASSIGNMENT.exec(first) ?? [];
    if (name) return this.#ofWords(args, { ...context, variables: { ...context.variables, [name]: value! } }, trail);
    if (first.includes(" ")) return this.#ofLine(first, args, context, trail);
    const program = path.basename(first).replace(/(?:\.[cm]?js|\.cmd|(?<=.)@.*)$/, "");
    if (this.isRunner(program, args)) return [{ ...context, program, path: first, args, script: trail.at(-1)! }];
    if (PACKAGE_MANAGER.test(program)) return this.#ofPackageManager(args, context, trail);
    if (program === "node" && args[0] === "--run") return this.#ofPackageManager(args.slice(1), context, trail);
    if (Object.hasOwn(WRAPPERS, program)) return this.#ofWrapper(program, args, context, trail);
    if (program === "cross-env-shell") return this.#ofWords(args, context, trail);
    const tasks = args.filter((word) => !word.startsWith("-"));
    if (/^(?:run-[sp]|npm-run-all)$/.test(program)) return tasks.flatMap((task) => this.#ofTask(task, context, trail));
    if (program === "concurrently")
      return tasks.flatMap((task) =>
        /^\w+:/.test(task)
          ? this.#ofTask(task.replace(/^\w+:/, ""), context, trail)
          : this.#ofLine(task, [], context, trail),
      );
    // Many more tools run what follows a double dash.
    return args.includes("--") ? this.#ofWords(args.slice(args.indexOf("--") + 1), context, trail) : [];
  }

  #ofTask(task: string, context: Context, trail: string[]): Command[] {
    const [pattern, ...args] = task.split(/\s+/).filter((word) => word !== "--");
    return this.#matching(pattern ?? "", args, context, trail);
  }
}

/** The commands of a test runner that a script leads to, in order. */
export function commandsOfScript(
  scripts: Record<string, unknown>,
  name: string,
  cwd: string,
  isRunner: (program: string, args: string[]) => boolean,
): Command[] {
  try {
    return new ScriptReader(scripts, isRunner).ofScript(name, [], { cwd, variables: {}, nodeFlags: [] }, []);
  } catch {
    // The shell would refuse it too.
    return [];
  }
}
