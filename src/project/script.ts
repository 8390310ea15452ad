// Follows a package's script to a runner's commands. It runs none of them, but for a tool that loads .env files.
import path from "node:path";
import { isFile } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { wildcardPattern } from "../system/words.ts";
import type { Context } from "./definition.ts";
import { environmentOf, withVariables } from "./env/files.ts";
import { takeEnvFileFlags } from "./env/node-flags.ts";
import { type EnvCommand, envCommandOf } from "./env/tools.ts";
import { stepsOf } from "./shell/choose.ts";
import { cmdSteps } from "./shell/cmd.ts";
import { ASSIGNMENT, type Step, posixSteps } from "./shell/posix.ts";

export interface Command extends Context {
  /** Without its folder and its ending. */
  program: string;
  /** As the script spells it. */
  path: string;
  args: string[];
  /** The script in which it stands. */
  script: string;
  /** Set if it is no known runner's: the whole of the shell's command in which it stands. */
  step?: Pick<Step, "words" | "context">;
  /** It is unknown, and Inquest has gone on to the runner's command that it wraps. */
  isWrapper?: boolean;
  isOptional?: boolean;
}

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
  nyc: /^(?:-[rxnie]|--(?:reporter|exclude|include|require|extension|(?:report|temp)-dir|nycrc-path|lines|branches|functions|statements))$/,
  c8: /^(?:-[rxnoce]|--(?:reporter|exclude|include|src|config|extension|reports?-dir|temp-directory|lines|branches|functions|statements))$/,
  node: /^(?:-r|-C|--(?:require|import|loader|experimental-loader|conditions|env-file(?:-if-exists)?))$/,
};

/** What follows one of these is its value, and no command. Short flags may be joined, as in `-ks first`. */
const CONCURRENTLY_VALUE_FLAG =
  /^(?:-[rgkiP]*[mnspclt]|--(?:max-processes|names|name-separator|success|hide|kill-(?:signal|timeout)|ks|prefix(?:-colors|-length)?|timestamp-format|restart-(?:tries|after)|default-input-target|teardown))$/;

/** cross-env drops single quotes and fills in variables, which cmd has left as they were. */
function asCrossEnvReads(args: string[], context: Context): string[] {
  const env = environmentOf(context);
  let isSetting = true;
  return args.map((word) => {
    const [, name, value] = ((isSetting &&= ASSIGNMENT.test(word)) && ASSIGNMENT.exec(word)) || [];
    const text = value?.replace(/^'(.*)'$/s, "$1") ?? word.replace(/\\?'/g, (quote) => quote.slice(1));
    if (!name && process.platform !== "win32") return text;
    const filled = text.replace(
      /(?<!\\)\$(?:(\w+)|\{(\w+)(?::-([^}]*))?\})/g,
      (_, bare, braced, fallback = "") => env[bare ?? braced] || fallback,
    );
    if (name) env[name] = filled;
    return name ? `${name}=${filled}` : filled;
  });
}

export interface Script extends Pick<Context, "cwd" | "defaults"> {
  scripts: Record<string, unknown>;
  name: string;
  isRunner(program: string, args: string[]): boolean;
}

/** Stands for the step of a command until the line that holds it fills that in. */
const UNPLACED: Command["step"] = { words: [], context: { cwd: "", variables: {}, nodeFlags: [] } };

export const isRunnerCommand = ({ step }: Command): boolean => step === undefined;

class ScriptReader {
  constructor(
    private readonly script: Script,
    /** A reader without one loads no .env file and refuses nothing. */
    private readonly outliner?: ScriptReader,
  ) {}

  read(): Command[] {
    const { name, cwd, defaults } = this.script;
    return this.#ofScript(name, [], { cwd, defaults, variables: {}, nodeFlags: [] }, []);
  }

  #ofScript(name: string, extra: string[], context: Context, trail: string[]): Command[] {
    const line = this.script.scripts[name];
    if (typeof line !== "string" || trail.includes(name)) return [];
    const around = (prefix: string): Command[] => this.#ofScript(prefix + name, [], context, [...trail, name]);
    return [...around("pre"), ...this.#ofLine(line, extra, context, [...trail, name]), ...around("post")];
  }

  #ofLine(line: string, extra: string[], context: Context, trail: string[], read = stepsOf): Command[] {
    return read(line, context).flatMap(({ words, context: inner, doubt, isOptional }, index, { length }) => {
      const step = { words: index === length - 1 ? [...words, ...extra] : words, context: inner };
      const commands = this.#ofWords(step.words, inner, trail).map((each) => ({
        ...each,
        ...(each.step === UNPLACED && { step }),
        isOptional: isOptional || each.isOptional,
      }));
      const runner = commands.find(isRunnerCommand);
      if (!doubt || !runner || !this.outliner) return commands;
      throw new UsageError(
        `The ${trail.at(-1)} script ${doubt}, so Inquest cannot tell how it starts ${runner.program}. Simplify the script, or add an inquest.config file.`,
      );
    });
  }

  /** A .env file that only serves another command, such as a build, need not be there. */
  #needsFilesFor(command: string[], context: Context, trail: string[]): boolean {
    return this.outliner !== undefined && this.outliner.#ofWords(command, context, trail).some(isRunnerCommand);
  }

  #ofEnvTool({ command, load }: EnvCommand, context: Context, trail: string[]): Command[] {
    const isNeeded = this.#needsFilesFor(command, context, trail);
    return this.#ofWords(command, isNeeded ? load(context) : context, trail);
  }

  /** Moves the variables of Node's `--env-file` from the flags into the context. */
  #withEnvFiles(flags: string[], context: Context): [flags: string[], Context] {
    return this.outliner ? takeEnvFileFlags(flags, context) : [flags, context];
  }

  #matching(pattern: string, args: string[], context: Context, trail: string[]): Command[] {
    const source = /^\/(.+)\/$/.exec(pattern)?.[1];
    const matcher = source ? new RegExp(source) : wildcardPattern(pattern);
    return Object.keys(this.script.scripts)
      .filter((name) => matcher.test(name))
      .flatMap((name) => this.#ofScript(name, args, context, trail));
  }

  #ofPackageManager(args: string[], context: Context, trail: string[]): Command[] {
    const rest = args.filter((word) => !/^(?:--|-s|--silent|--if-present|--parallel|--sequential|--bun)$/.test(word));
    if (/^(?:run|run-script)$/.test(rest[0] ?? "")) rest.shift();
    const [name = "", ...extra] = rest;
    if (/^(?:exec|x|dlx)$/.test(name)) return this.#ofWords(extra, context, trail);
    const script = name === "t" ? "test" : name;
    // A command for other packages of a workspace.
    if (
      name.startsWith("-") ||
      /^workspaces?$/.test(name) ||
      (args.some((word) => /^(?:-ws|--workspaces?(?:=|$))/.test(word)) && !args.includes("--"))
    )
      return [
        {
          ...context,
          program: "",
          path: "",
          args: rest.filter((word) => /^test(?::|$)/.test(word)).map(() => "test"),
          script: trail.at(-1)!,
          step: UNPLACED,
        },
      ];
    const isScript = Object.hasOwn(this.script.scripts, script) || /^\/.+\/$/.test(script);
    return isScript ? this.#matching(script, extra, context, trail) : this.#ofWords(rest, context, trail);
  }

  #ofWrapper(wrapper: string, args: string[], context: Context, trail: string[]): Command[] {
    let start = 0;
    while (args[start]?.startsWith("-")) start += WRAPPERS[wrapper]!.test(args[start]!) ? 2 : 1;
    const command = wrapper === "cross-env" ? asCrossEnvReads(args, context) : args.slice(start);
    if (wrapper === "c8" || wrapper === "nyc") {
      if (/^(?:report|check-coverage|merge|instrument)$/.test(command[0] ?? ""))
        return [{ ...context, program: wrapper, path: wrapper, args, script: trail.at(-1)!, step: UNPLACED }];
      return this.#ofWords(command, { ...context, coverageTool: { tool: wrapper, args: args.slice(0, start) } }, trail);
    }
    if (wrapper !== "node" || !this.#needsFilesFor(command, context, trail))
      return this.#ofWords(command, context, trail);
    const [flags, inner] = this.#withEnvFiles(args.slice(0, start), context);
    return this.#ofWords(command, { ...inner, nodeFlags: [...context.nodeFlags, ...flags] }, trail);
  }

  #ofWords([first, ...args]: string[], context: Context, trail: string[]): Command[] {
    if (first === undefined) return [];
    const [, name, value] = ASSIGNMENT.exec(first) ?? [];
    if (name) return this.#ofWords(args, withVariables(context, { [name]: value! }), trail);
    if (first.includes(" ") && !isFile(path.resolve(context.cwd, first)) && !/^[a-z]:\/.*\.(?:exe|cmd)$/i.test(first))
      return this.#ofLine(first, args, context, trail);
    const program = path.win32.basename(first).replace(/(?:\.[cm]?js|\.(?:cmd|bat|exe|ps1)|(?<=.)@.*)$/, "");
    if (this.script.isRunner(program, args)) {
      const [rest, inner] = /^(?:node|tsx)$/.test(program) ? this.#withEnvFiles(args, context) : [args, context];
      return [{ ...inner, program, path: first, args: rest, script: trail.at(-1)! }];
    }
    const envCommand = envCommandOf(program, args);
    if (envCommand) return this.#ofEnvTool(envCommand, context, trail);
    if (program === "cmd" && /^\/c$/i.test(args.at(-2) ?? ""))
      return this.#ofLine(args.at(-1)!, [], context, trail, cmdSteps);
    if (program === "cmd")
      return this.#ofWords(
        args.filter((word) => !/^\/[a-z]$/i.test(word)),
        context,
        trail,
      );
    if (/^(?:ba|z)?sh$/.test(program) && /^-\w*c$/.test(args[0] ?? ""))
      return this.#ofLine(args[1] ?? "", [], context, trail, posixSteps);
    if (PACKAGE_MANAGER.test(program)) return this.#ofPackageManager(args, context, trail);
    if (program === "node" && args[0] === "--run") return this.#ofPackageManager(args.slice(1), context, trail);
    if (Object.hasOwn(WRAPPERS, program)) return this.#ofWrapper(program, args, context, trail);
    if (program === "cross-env-shell") return this.#ofWords(args, context, trail);
    const takesValue = program === "concurrently" ? CONCURRENTLY_VALUE_FLAG : /^--(?:max-parallel|npm-path)$/;
    const tasks = args.filter((word, index) => !word.startsWith("-") && !takesValue.test(args[index - 1] ?? ""));
    if (/^(?:run-[sp]|npm-run-all)$/.test(program)) return tasks.flatMap((task) => this.#ofTask(task, context, trail));
    if (program === "concurrently")
      return tasks.flatMap((task) =>
        /^\w+:/.test(task)
          ? this.#ofTask(task.replace(/^\w+:/, ""), context, trail)
          : this.#ofLine(task, [], context, trail),
      );
    // Many more tools run what follows a double dash, and toolkits have a command with the name of the runner.
    const isToolkit = /^(?:jest|vitest|mocha)$/.test(args[0] ?? "") && !/^(?:echo|rm|rimraf|mkdir|cd)$/.test(program);
    const wrapped = isToolkit ? args : args.includes("--") ? args.slice(args.indexOf("--") + 1) : [];
    const inner = this.#ofWords(wrapped, context, trail);
    const isWrapper = inner.some(isRunnerCommand);
    return [{ ...context, program, path: first, args, script: trail.at(-1)!, step: UNPLACED, isWrapper }, ...inner];
  }

  #ofTask(task: string, context: Context, trail: string[]): Command[] {
    const [pattern, ...args] = task.split(/\s+/).filter((word) => word !== "--");
    return this.#matching(pattern ?? "", args, context, trail);
  }
}

/** The commands that a script leads to, in order, without what .env files would add. */
export function outlineOf(script: Script): Command[] {
  try {
    return new ScriptReader(script).read();
  } catch {
    // The shell would refuse it too.
    return [];
  }
}

/** Those of a known runner, in full. It is refused if that cannot be known. */
export const commandsOf = (script: Script): Command[] =>
  outlineOf(script).some(isRunnerCommand)
    ? new ScriptReader(script, new ScriptReader(script)).read().filter(isRunnerCommand)
    : [];
