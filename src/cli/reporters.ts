// Turns `--reporter` options into reporters.
import fs from "node:fs";
import path from "node:path";
import { UserModules } from "../project/user-modules.ts";
import { type Layout, createLayout } from "../explain/layout.ts";
import { neutralize, oneLine } from "../explain/text.ts";
import { createGithubReporter } from "../report/github.ts";
import type * as HtmlReport from "../report/html/reporter.ts";
import { createJsonReporter } from "../report/json.ts";
import { createJestJsonReporter } from "../report/jest-json.ts";
import type { JunitStyle } from "../runner/junit-style.ts";
import { createJunitReporter } from "../report/junit.ts";
import type { Sink } from "../report/sink.ts";
import { createTapReporter } from "../report/tap.ts";
import { createTerminalReporter } from "../report/terminal.ts";
import type { Reporter } from "../runner/events.ts";
import { boot } from "../system/bundles.ts";
import { statOf } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { messageOf, peek, toArray } from "../system/values.ts";
import { listed, nearest } from "../system/words.ts";
import { Broadcast, type ReportFile } from "./broadcast.ts";
import type * as ReporterNames from "./foreign-flags/reporter-names.ts";
import { type Options, isOn, lineageOf } from "../project/options.ts";
import { type Project, findModule, loaderOptionsFor } from "../project/projects.ts";
import { reserveStandardOutput, writeReport } from "./standard-output.ts";
import { allShims } from "../dialects/rules.ts";
import type { OutputSettings } from "../explain/output-settings.ts";
import { writeAtomically } from "../system/atomic-write.ts";
import type { Pieces } from "../system/pieces.ts";
import { canRedraw } from "./live-output.ts";
import { inRealFolder, realPath } from "../system/real-path.ts";

const FOR_PEOPLE = ["terminal", "verbose", "dot"] as const;
const FOR_PROGRAMS = ["junit", "json", "tap"];
const BUILT_IN = [...FOR_PEOPLE, "html", ...FOR_PROGRAMS, "github"];
/** A page is of no use on standard output. */
const DEFAULT_HTML_FILE = "inquest-report.html";

interface Choice {
  junit?: JunitStyle;
  name: string;
  file?: string;
  /** The user named no file, and so has to be told which it is. */
  isFileImplied?: boolean;
}

const isForPeople = (name: string): name is (typeof FOR_PEOPLE)[number] =>
  (FOR_PEOPLE as readonly string[]).includes(name);

function ensureWritable(file: string, given: string): void {
  try {
    const stat = statOf(file);
    if (stat?.isDirectory()) throw new Error("it is a folder");
    if (stat) fs.accessSync(file, fs.constants.W_OK);
    if (stat && !stat.isFile()) return;
    const probe = `${file}.${process.pid}.tmp`;
    writeAtomically(probe, "");
    fs.rmSync(probe);
  } catch (error) {
    throw new UsageError(
      `--reporter ${given}: cannot write to ${file}: ${messageOf(error).split(",")[0]}. Choose another path.`,
    );
  }
}

function ownNameOf(name: string): string {
  if (BUILT_IN.includes(name)) return name;
  const { REPORTER_ALIASES }: typeof ReporterNames = require("./foreign-flags/reporter-names.ts");
  return REPORTER_ALIASES.get(name) ?? name;
}

/** The flags of other runners can ask for the terminal twice, as `--reporter=default --verbose` does. */
function withOneTerminal(choices: Choice[], isVerbose: boolean | undefined): Choice[] {
  const terminals = choices.filter(({ name, file }) => !file && isForPeople(name));
  const name = isVerbose || terminals.some((each) => each.name === "verbose") ? "verbose" : terminals[0]?.name;
  return choices.flatMap((each) => (each === terminals[0] ? { name: name! } : terminals.includes(each) ? [] : each));
}

/** Those of the other runner's configuration. Inquest's own choice of a file wins, and `--compare` writes none. */
function configuredChoices({ flags }: Options, projects: Project[], taken: Choice[]): Choice[] {
  const reports = projects.flatMap(({ definition }) => lineageOf(definition)).flatMap(({ reports: own = [] }) => own);
  const byFile = new Map(reports.map(({ format, file, junit }) => [inRealFolder(file), { name: format, junit }]));
  return [...(flags.frozenSnapshots ? [] : byFile)]
    .filter(([file]) => !taken.some((each) => each.file === file))
    .map(([file, choice]) => ({ ...choice, file }));
}

function readChoices({ flags, top: project, root }: Options): Choice[] {
  const folder = flags.reporter ? root : project.base;
  const choices = toArray(flags.reporter ?? project.config.reporters).map((given): Choice => {
    const [, spelled, named] = /^([^=]*)(?:=(.*))?$/s.exec(given)!;
    const name = ownNameOf(spelled!);
    if (!BUILT_IN.includes(name) && !/[./\\]/.test(name)) {
      throw new UsageError(
        `--reporter: "${name}" is unknown; the nearest is "${nearest(name, BUILT_IN)}". Use ${listed([...BUILT_IN, "the path of a module"], "or")}.`,
      );
    }
    const file = named ?? (name === "html" ? DEFAULT_HTML_FILE : undefined);
    if (file === "") throw new UsageError(`--reporter ${given}: the file name is missing. Write ${name}=FILE.`);
    if (file !== undefined) ensureWritable(path.resolve(folder, file), given);
    return {
      name: BUILT_IN.includes(name) ? name : path.resolve(folder, name),
      file: file && inRealFolder(path.resolve(folder, file)),
      isFileImplied: file !== named,
    };
  });
  const shared = choices.find(({ file }, index) => file && choices.findIndex((other) => other.file === file) < index);
  if (shared) throw new UsageError(`--reporter: two reporters write to ${shared.file}. Give each a file of its own.`);
  if (choices.every(({ file }) => file)) choices.push({ name: "terminal" });
  const isReadByPeople = choices.every(({ name, file }) => file !== undefined || isForPeople(name));
  if (isOn(process.env.GITHUB_ACTIONS) && isReadByPeople) choices.push({ name: "github" });
  return withOneTerminal(choices, flags.verbose);
}

export class Reporters {
  readonly #choices: Choice[];
  /** There are no tests at hand, so no diagnosis is offered. */
  isMerging = false;
  #modules: UserModules | undefined;

  /** Checks the options, so that a bad one is an error before any test runs. */
  constructor(
    private readonly options: Options,
    private readonly projects: Project[],
    private readonly output: OutputSettings,
  ) {
    const chosen = readChoices(options);
    this.#choices = [...chosen, ...configuredChoices(options, projects, chosen)];
    if (this.#choices.some(({ name, file }) => !file && FOR_PROGRAMS.includes(name))) reserveStandardOutput();
  }

  /** No built-in reporter needs to hear of each test as it runs. */
  get followsTests(): boolean {
    return this.#choices.some(({ name }) => path.isAbsolute(name));
  }

  get isLive(): boolean {
    return canRedraw(process.stdout, this.options.variables) && !this.options.isDebugging;
  }

  get files(): string[] {
    return this.#choices.flatMap(({ file }) => file ?? []);
  }

  /** A report that is being read may be written anew, but not replaced by another format. */
  refuseOverwriting(reports: string[]): void {
    const clash = this.#choices.find(
      ({ name, file }) => file && name !== "json" && reports.some((each) => realPath(each) === realPath(file)),
    );
    if (clash)
      throw new UsageError(`--reporter: ${clash.file} is a report that this command reads. Write to another file.`);
  }

  /** Where text for people can go without spoiling a format on standard output. */
  get sideChannel(): NodeJS.WriteStream {
    return this.#choices.some(({ name, file }) => !file && isForPeople(name)) ? process.stdout : process.stderr;
  }

  async #loadModule(name: string, sink: Sink): Promise<Reporter> {
    const loader = { ...loaderOptionsFor(this.options, this.options.top), isDebugging: false };
    this.#modules ??= new UserModules(allShims(), loader);
    return this.#modules.use(
      findModule(name, this.options.root, "--reporter", loader),
      "The reporter",
      async (exports) => {
        const exported = peek(exports, "default") ?? exports;
        const context = { write: (text: string) => sink.write(String(text)) };
        const isClass = typeof peek(peek(exported, "prototype"), "onEvent") === "function";
        const reporter: unknown = isClass
          ? Reflect.construct(exported as never, [context])
          : typeof exported === "function"
            ? await exported(context)
            : exported;
        if (typeof peek(reporter, "onEvent") === "function") return reporter as Reporter;
        throw new UsageError(
          `--reporter: ${name} is no reporter. Its default export must be { onEvent(event) { … } }, or a function that returns one.`,
        );
      },
    );
  }

  #create({ name, file, junit }: Choice, sink: Sink, root: string): Reporter | Promise<Reporter> {
    const { output, options } = this;
    const { flags, top: project } = options;
    const plain = (): Layout => createLayout({ ...output, color: false }, root);
    const { env, stdout } = process;
    if (isForPeople(name))
      return createTerminalReporter(sink, file ? plain() : createLayout(output, root, stdout.columns || Infinity), {
        detail: name,
        offer:
          flags.diagnose || this.isMerging
            ? undefined
            : flags.watch
              ? "To find out why, press d."
              : "To find out why, run again with --diagnose.",
        explainsRuns: options.reuse === "why",
        isOnGitHub: isOn(env.GITHUB_ACTIONS),
        silenceOf: (label) =>
          this.projects.find((each) => each.label === label)?.settings.silent ?? flags.silent ?? false,
      });
    if (name === "junit")
      return createJunitReporter(sink, plain(), {
        ...junit,
        hasFileAttribute:
          junit?.hasFileAttribute ??
          project.config.junit?.fileAttribute ??
          (project.reports?.some((each) => each.junit?.hasFileAttribute) || isOn(env.GITLAB_CI)),
      });
    if (name === "jest-json") return createJestJsonReporter(sink, plain());
    if (name === "html") return boot.load<typeof HtmlReport>("html-report").createHtmlReporter(sink, plain());
    if (name === "github")
      return createGithubReporter(sink, plain(), env.GITHUB_WORKSPACE ?? root, env.GITHUB_STEP_SUMMARY);
    return name === "tap"
      ? createTapReporter(sink, plain())
      : name === "json"
        ? createJsonReporter(sink)
        : this.#loadModule(name, sink);
  }

  async open(root = this.options.root): Promise<Broadcast> {
    const [reporters, files] = [new Map<Reporter, string>(), [] as ReportFile[]];
    for (const choice of this.#choices) {
      const { file, isFileImplied } = choice;
      const parts: Pieces[] = [];
      const announce = (): void => void this.sideChannel.write(`HTML report: ${oneLine(file!)}\n`);
      if (file) files.push({ file, parts, onWritten: isFileImplied ? announce : undefined });
      const sink: Sink = { isLive: !file && this.isLive, write: file ? (text) => void parts.push(text) : writeReport };
      reporters.set(await this.#create(choice, sink, root), path.basename(choice.name));
    }
    if (this.sideChannel === process.stderr) {
      reporters.set(
        {
          onEvent: (event) =>
            void (event.type === "warning" && process.stderr.write(`warning: ${neutralize(event.message)}\n`)),
        },
        "warnings",
      );
    }
    return new Broadcast(reporters, files);
  }
}
