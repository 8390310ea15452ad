// Finds the project's configuration, Inquest's or another runner's, and with it the dialect.
import path from "node:path";
import type { Dialect } from "../../runner/settings.ts";
import { encodingWarning, isFile, readText, readTextIfPresent } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import { messageOf } from "../../system/values.ts";
import type { UserModules } from "../user-modules.ts";
import { fromJest } from "./from-jest.ts";
import { fromMocha, mergeMochaOptions, parseMochaArguments } from "./from-mocha.ts";
import { fromVitest } from "./from-vitest.ts";
import { type Foreign, type Project, SCRIPT, type Warn } from "./project.ts";
import { readConfigFile, readData } from "./read.ts";
import { validateConfig } from "./validate.ts";

const named = (stem: string, extensions: string): string[] =>
  extensions.split(" ").map((extension) => `${stem}.${extension}`);

const CONFIG_FILES: Record<Dialect, string[]> = {
  inquest: named("inquest.config", "ts mts js mjs json cts cjs"),
  vitest: named("vitest.config", "ts mts cts js mjs cjs"),
  jest: named("jest.config", "js ts mjs mts cjs cts json"),
  mocha: named(".mocharc", "cjs js mjs yaml yml jsonc json"),
  node: [],
};
const VITE_FILES = named("vite.config", "ts mts cts js mjs cjs");
const NODE_INCLUDE = [`**/*{.,-,_}test.${SCRIPT}`, `**/test?(-*).${SCRIPT}`, `**/test/**/*.${SCRIPT}`];
const COMMANDS: [Dialect, RegExp][] = [
  ["vitest", /(?<![\w-])vitest(?![\w.-])/],
  ["jest", /(?<![\w-])jest(?![\w-])|react-scripts test/],
  ["mocha", /(?<![\w.])_?mocha(?![\w.-])/],
  ["node", /\b(?:node|tsx)\b.* --test(?![\w-])|\bborp\b/],
];
const RUNNERS = ["vitest", "jest", "mocha"] as const;

export const isConfigFileName = (name: string): boolean =>
  /^(?:package|tsconfig.*)\.json$/.test(name) || [...VITE_FILES, ...Object.values(CONFIG_FILES).flat()].includes(name);

/** The `test` script, with the scripts that it calls written out. */
function testCommand({ scripts = {} }: Foreign): string {
  const expand = (command: unknown, depth: number): string =>
    String(command ?? "").replace(/\b(?:npm run|pnpm(?: run)?|yarn(?: run)?) ([\w:-]+)/g, (call, name) =>
      depth < 3 && scripts[name] ? expand(scripts[name], depth + 1) : call,
    );
  return expand(scripts.test, 0);
}

function dialectOfFile(file: string): Dialect {
  const name = path.basename(file);
  return /^vite(?:st)?\./.test(name)
    ? "vitest"
    : /^jest[.-]/.test(name)
      ? "jest"
      : /^\.?mocharc/.test(name)
        ? "mocha"
        : "inquest";
}

export interface ProjectRequest {
  root: string;
  configFile?: string;
  dialect?: Dialect;
  modules: UserModules;
  warn: Warn;
}

export interface LoadedProject extends Project {
  dialect: Dialect;
}

class Finder {
  readonly #manifest: Foreign;
  readonly #command: string;

  constructor(private readonly request: ProjectRequest) {
    const manifest = path.join(request.root, "package.json");
    this.#manifest = (isFile(manifest) && readData(manifest)) || {};
    this.#command = testCommand(this.#manifest);
  }

  #firstFile(names: string[]): string | undefined {
    return names.map((name) => path.join(this.request.root, name)).find(isFile);
  }

  /** The runner that the project is set up for. Having one installed says less, and only sets the dialect. */
  #configuredRunner(): Dialect | undefined {
    const configured = RUNNERS.filter((runner) => this.#firstFile(CONFIG_FILES[runner]) ?? this.#manifest[runner]);
    const called = COMMANDS.filter(([, pattern]) => pattern.test(this.#command)).map(([dialect]) => dialect);
    return (
      called.find((runner) => configured.includes(runner as "jest")) ??
      configured[0] ??
      called[0] ??
      (this.#firstFile(VITE_FILES) ? "vitest" : undefined)
    );
  }

  #installedRunner(): Dialect | undefined {
    return RUNNERS.find((runner) => this.#manifest.devDependencies?.[runner]);
  }

  async #translate(runner: Dialect, given: string | undefined): Promise<Project> {
    const { root, modules, warn } = this.request;
    const file = given ?? this.#firstFile([...CONFIG_FILES[runner], ...(runner === "vitest" ? VITE_FILES : [])]);
    const [folder, source] = file ? [path.dirname(file), path.relative(root, file)] : [root, "package.json"];
    const foreign = file ? await readConfigFile(file, modules) : undefined;
    const warning = file && encodingWarning(file, readText(file), root);
    if (warning) warn(warning);
    if (runner === "inquest") return { base: folder, config: validateConfig(file ? foreign : {}, source) };
    if (runner === "node") return { base: root, config: { include: NODE_INCLUDE } };
    let project: Project;
    try {
      if (runner === "vitest") project = await fromVitest(foreign ?? {}, folder, source, warn);
      else
        project =
          runner === "jest"
            ? fromJest(foreign ?? this.#manifest.jest ?? {}, folder, source, warn)
            : fromMocha(this.#mochaOptions(foreign), root, source, warn);
    } catch (error) {
      throw new UsageError(
        `${source} has a setting of the wrong type: ${messageOf(error)}. Check it against the documentation of ${runner}.`,
      );
    }
    validateConfig(project.config, `${source}, under Inquest's names for its settings`);
    return project;
  }

  #mochaOptions(fromFile: Foreign | undefined): Foreign {
    const opts = readTextIfPresent(path.join(this.request.root, "test/mocha.opts")) ?? "";
    const inScript = /mocha(?![\w.-])([^&|;>]*)/.exec(this.#command)?.[1] ?? "";
    return mergeMochaOptions([
      parseMochaArguments(opts),
      this.#manifest.mocha ?? {},
      fromFile ?? {},
      parseMochaArguments(inScript),
    ]);
  }

  async load(): Promise<LoadedProject> {
    const { root, configFile, dialect } = this.request;
    const given = configFile === undefined ? this.#firstFile(CONFIG_FILES.inquest) : path.resolve(root, configFile);
    if (given !== undefined && !isFile(given))
      throw new UsageError(`--config: there is no file ${configFile}. Check the path.`);
    const configured = this.#configuredRunner();
    const hasOwnFile = dialect !== undefined && (this.#firstFile(CONFIG_FILES[dialect]) ?? this.#manifest[dialect]);
    const runner =
      given === undefined
        ? hasOwnFile
          ? dialect
          : (configured ?? (dialect === "mocha" ? dialect : "inquest"))
        : dialectOfFile(given);
    const project = await this.#translate(runner, given);
    const detected = runner === "inquest" ? (configured ?? this.#installedRunner() ?? runner) : runner;
    return { ...project, dialect: dialect ?? project.config.dialect ?? detected };
  }
}

export const loadProject = (request: ProjectRequest): Promise<LoadedProject> => new Finder(request).load();
