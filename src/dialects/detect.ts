// Finds whose settings a folder has, and has that dialect turn them into projects.
import path from "node:path";
import { encodingWarning, isFile, isUtf16, readTextIfPresent, relativeTo, statOf } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { lazy } from "../system/values.ts";
import { escapeRegExp, listed } from "../system/words.ts";
import { DIALECTS, type Dialect } from "../project/dialects.ts";
import { allRules, rulesOf } from "./rules.ts";
import { within } from "../project/context.ts";
import type { ConfigRequest, Context, Foreign, OwnCommand, ProjectDefinition } from "../project/definition.ts";
import { coverageOfCalls } from "../project/coverage-tools.ts";
import { withEnvFiles } from "../project/env/configured-files.ts";
import { lineageOf } from "../project/options.ts";
import { firstFile, readConfigFile, readData } from "../project/read.ts";
import { type Command, type Script, commandsOf, isRunnerCommand, outlineOf } from "../project/script.ts";
import { type OtherCommand, otherCommandsAmong } from "../project/other-commands.ts";
import { findInstalled, pnpmVariables } from "../project/installed.ts";
import { CONFIGURERS } from "./configurations.ts";
import { inRealFolder, realPath } from "../system/real-path.ts";

const [OWN, ...OTHERS] = DIALECTS;
/** The second is the name that some templates use. */
const SCRIPTS = ["test", "test:unit"];

/** Matches the name of a file whose coming or going can change whose settings apply, or what they are. */
export const configFileNames = (): string =>
  allRules()
    .flatMap(({ configFiles, sharedConfigFiles = [] }) => [...configFiles, ...sharedConfigFiles])
    .concat("package.json")
    .map(escapeRegExp)
    .join("|");

export interface DetectionRequest extends Pick<
  ConfigRequest,
  "modules" | "ignored" | "prefersOwnCompiler" | "entersSubfolders" | "toolTimeout" | "onToolOutput" | "warn"
> {
  root: string;
  defaults?: Context["defaults"];
  configFile?: string;
  dialect?: Dialect;
  /** Flags of the project's runner from the command line. They follow those of the script. */
  typedArgs: string[];
  /** The folder's inquest.config has asked for the other runner's projects. */
  skipsOwnConfig?: boolean;
}

export interface Detected {
  projects: ProjectDefinition[];
  /** Says which other runner's settings were taken, and from where. */
  origin: string | undefined;
  otherCommands: OtherCommand[];
}

/** One runner's command, or what stands for it where there is no script. */
export interface Invocation {
  runner: Dialect;
  command?: Command;
  configFile?: string;
}

const runnerOf = (program: string, args: string[]): Dialect | undefined =>
  OTHERS.find((each) => rulesOf(each).argumentsOf?.(program, args));

const spelled = ({ program, args }: Command): string => [program, ...args].join(" ");

/** Whether a command only repeats some files of another. */
function isPartOf(part: Command, whole: Command): boolean {
  const withoutFilters = ({ args }: Command): string[] =>
    args.filter((word, index) => !/^[^-].*[./]/.test(word) || /^-[^=]*$/.test(args[index - 1] ?? ""));
  const settingsOf = (command: Command): string =>
    JSON.stringify([command.program, command.cwd, command.variables, command.nodeFlags, withoutFilters(command)]);
  const hasFilter = (command: Command): boolean => withoutFilters(command).length < command.args.length;
  return hasFilter(part) && !hasFilter(whole) && settingsOf(part) === settingsOf(whole);
}

export function ownCommandOf(
  { runner, command, configFile }: Invocation,
  context: Context,
  typedArgs: string[] = [],
): OwnCommand {
  const scripted = configFile
    ? ["--config", configFile]
    : ((command && rulesOf(runner).argumentsOf!(command.program, command.args)) ?? []);
  return { runner, context, program: command?.program, args: [...scripted, ...typedArgs], projectCount: 1 };
}

export class Detector {
  readonly #manifest: Foreign;
  readonly #script: Script;
  readonly #commands = lazy(() => commandsOf(this.#script));

  constructor(private readonly request: DetectionRequest) {
    const manifest = path.join(request.root, "package.json");
    this.#manifest = (isFile(manifest) && readData(manifest)) || {};
    const scripts = this.#manifest.scripts ?? {};
    this.#script = {
      scripts,
      name: SCRIPTS.find((name) => scripts[name] !== undefined) ?? "",
      cwd: request.root,
      defaults: request.defaults,
      isRunner: (...command) => runnerOf(...command) !== undefined,
    };
  }

  #firstFile(names: string[] = []): string | undefined {
    return firstFile(this.request.root, names);
  }

  #isConfigured(dialect: Dialect): boolean {
    const rules = rulesOf(dialect);
    return Boolean(this.#firstFile(rules.configFiles) ?? (rules.package && this.#manifest[rules.package]));
  }

  /** The runner that the project is set up for. The script outranks a file, which may be left over. */
  #configuredRunner(): Dialect | undefined {
    const command = outlineOf(this.#script).find(isRunnerCommand);
    if (command) return runnerOf(command.program, command.args);
    const mentioned = OTHERS.filter((each) => rulesOf(each).mention?.test(String(this.#manifest.scripts?.test)));
    return (
      [...mentioned, ...OTHERS].find((each) => this.#isConfigured(each)) ??
      mentioned[0] ??
      OTHERS.find((each) => this.#firstFile(rulesOf(each).sharedConfigFiles))
    );
  }

  /** Having a runner installed says less, and only sets the dialect. */
  #installedRunner(): Dialect | undefined {
    return OTHERS.find((each) => this.#manifest.devDependencies?.[rulesOf(each).package ?? ""]);
  }

  /** Whether the folder says anything about how its tests run. */
  get hasSettings(): boolean {
    return Boolean(this.#firstFile(rulesOf(OWN).configFiles) ?? this.#configuredRunner() ?? this.#installedRunner());
  }

  #scripted(only?: Dialect): Invocation[] {
    const all = this.#commands();
    const repeats = all.filter((part) => all.some((whole) => isPartOf(part, whole)));
    if (repeats.length > 0)
      this.request.warn(
        `The test script also runs some files on their own, as in "${spelled(repeats[0]!)}". Inquest runs them once, with the rest.`,
      );
    return all
      .filter((command) => !repeats.includes(command))
      .map((command) => ({ runner: runnerOf(command.program, command.args)!, command }))
      .filter(({ runner }) => runner === (only ?? runner));
  }

  /** What the project's own runner would be started as. */
  foreignInvocations(): Invocation[] {
    const { dialect } = this.request;
    const hasOwnSettings = dialect !== undefined && (this.#isConfigured(dialect) || this.#scripted(dialect).length > 0);
    const scripted = this.#scripted(hasOwnSettings ? dialect : undefined);
    if (scripted.length > 0) return scripted;
    const runner = hasOwnSettings
      ? dialect
      : (this.#configuredRunner() ?? (dialect && rulesOf(dialect).runsWholeFolders ? dialect : undefined));
    return runner ? [{ runner }] : [];
  }

  invocations(): Invocation[] {
    const { root, configFile: named } = this.request;
    const ownFile = this.request.skipsOwnConfig ? undefined : this.#firstFile(rulesOf(OWN).configFiles);
    const configFile = named === undefined ? ownFile : inRealFolder(path.resolve(root, named));
    if (configFile === undefined) {
      const foreign = this.foreignInvocations();
      return foreign.length > 0 ? foreign : [{ runner: OWN }];
    }
    if (!isFile(configFile)) throw new UsageError(`--config: there is no file ${named}. Check the path.`);
    const runner = OTHERS.find((each) => rulesOf(each).configFileName?.test(path.basename(configFile))) ?? OWN;
    // The script's flags are for its own configuration, but its variables are the project's.
    const command = runner === OWN ? undefined : this.#scripted(runner)[0]?.command;
    return [{ runner, configFile, command: command && { ...command, cwd: root, args: [] } }];
  }

  async #addToolCoverage(
    { tool, args }: NonNullable<Context["coverageTool"]>,
    context: Context,
    top: ProjectDefinition,
  ): Promise<void> {
    const later = outlineOf(this.#script).filter(({ program }) => program === tool);
    const read = (file: string): Promise<Foreign> => {
      (top.inputs ??= []).push(file);
      return within(context, () => readConfigFile(file, this.request));
    };
    const { config, rules } = await coverageOfCalls(tool, [args, ...later.map((each) => each.args)], context.cwd, read);
    [top.config.coverage, top.coverage] = [config, rules];
  }

  async #configure({ runner, command, configFile }: Invocation): Promise<Detected> {
    const { root, dialect, modules, ignored, toolTimeout, warn } = this.request;
    const { title, argumentsOf, package: name, configFiles, sharedConfigFiles = [] } = rulesOf(runner);
    const detected =
      dialect ?? (runner === OWN ? (this.#configuredRunner() ?? this.#installedRunner() ?? OWN) : runner);
    const { variables, nodeFlags = [], files, output } = command ?? {};
    const cwd = realPath(command?.cwd ?? root);
    if (!statOf(cwd)?.isDirectory())
      throw new UsageError(`The test script changes to ${cwd}, which is no folder. Correct the script.`);
    const installed = name === undefined ? undefined : findInstalled(name, cwd);
    const context: Context = {
      cwd,
      nodeFlags,
      files,
      output,
      defaults: this.request.defaults,
      variables: { ...(installed && pnpmVariables(installed)), ...variables, ...rulesOf(detected).variables },
    };
    const manifest = path.join(cwd, "package.json");
    const args = [...((command && argumentsOf!(command.program, command.args)) ?? []), ...this.request.typedArgs];
    const inner: Detected[] = [];
    const { projects, sources, version } = await within(context, () =>
      CONFIGURERS[runner]({
        context,
        dialect: detected,
        configFile,
        program: configFile ? undefined : command?.program,
        prefersOwnCompiler: this.request.prefersOwnCompiler,
        entersSubfolders: this.request.entersSubfolders,
        args,
        manifest: cwd === root ? this.#manifest : new Detector({ ...this.request, root: cwd }).#manifest,
        modules,
        ignored,
        toolTimeout,
        onToolOutput: this.request.onToolOutput,
        warn,
        projectsOf: async (folder) => {
          const request = {
            ...this.request,
            root: folder,
            configFile: undefined,
            skipsOwnConfig: folder === path.dirname(configFile!),
          };
          const found = await new Detector(request).detect();
          inner.push({ ...found, origin: request.skipsOwnConfig ? found.origin : undefined });
          return found.projects;
        },
      }),
    ).catch((error: unknown) => {
      const files = [manifest, configFile ?? firstFile(cwd, [...configFiles, ...sharedConfigFiles])];
      const culprit = installed && files.find((file) => file && isUtf16(file));
      if (!culprit) throw error;
      throw new UsageError(
        `${relativeTo(root, culprit)} is saved as UTF-16, which ${title} cannot read. Save it as UTF-8.`,
      );
    });
    for (const file of new Set([manifest, ...sources])) {
      const warning = encodingWarning(file, readTextIfPresent(file) ?? "", root);
      if (warning) warn(warning);
    }
    if (isUtf16(manifest))
      warn(`${relativeTo(root, manifest)} is saved as UTF-16, which Node and npm cannot read. Save it as UTF-8.`);
    for (const project of projects.flatMap((each) => [each, ...(each.parent ? [each.parent] : [])])) {
      project.inputs = [...(project.inputs ?? []), manifest, ...sources];
      project.dialect ??= dialect ?? project.config.dialect ?? detected;
      project.dialectRules = rulesOf(project.dialect);
      const own = project.dialectRules.variables;
      project.context ??= project.dialect === detected ? context : { ...context, variables: { ...variables, ...own } };
    }
    if (runner === OWN)
      for (const project of new Set(projects.flatMap(lineageOf))) project.context = withEnvFiles(project);
    if (runner !== OWN && runner === detected && (name === undefined || installed || version)) {
      const own = ownCommandOf({ runner, command, configFile }, context, this.request.typedArgs);
      const ownCommand = { ...own, projectCount: projects.filter((each) => !each.staysOnEngine).length };
      for (const project of projects) project.ownCommand = ownCommand;
    }
    const top = lineageOf(projects[0]!)[0]!;
    if (command?.coverageTool) await this.#addToolCoverage(command.coverageTool, context, top);
    if (output && !top.reports?.some(({ file }) => file === output))
      warn(
        `The ${command!.script} script sends what ${title} prints to ${relativeTo(root, output)}, which Inquest does not write. Redirect Inquest's output, or choose a file with --reporter.`,
      );
    const places = [
      ...sources.map((file) => relativeTo(root, file)),
      ...(command ? [`the ${command.script} script`] : []),
    ];
    const whose = version ? `${title} ${version}` : title;
    const origin = places.length > 0 ? `Settings of ${whose}, from ${listed(places)}` : `Default settings of ${whose}`;
    const otherCommands = inner.flatMap((each) => each.otherCommands);
    return { projects, otherCommands, origin: runner === OWN ? inner.find((each) => each.origin)?.origin : origin };
  }

  /** A script that starts Inquest runs the rest itself. */
  otherCommands(): OtherCommand[] {
    const all = outlineOf(this.#script);
    return all.some(({ program }) => program === "inquest") ? [] : otherCommandsAmong(all, this.#script.scripts);
  }

  async detect(): Promise<Detected> {
    const invocations = this.invocations();
    const otherCommands = invocations[0]!.configFile === undefined ? this.otherCommands() : [];
    const [projects, origins] = [[] as ProjectDefinition[], [] as string[]];
    for (const [index, invocation] of invocations.entries()) {
      const found = await this.#configure(invocation);
      const script = invocation.command?.script;
      const isShared = invocations.filter(({ command }) => command?.script === script).length > 1;
      const prefix = isShared ? `${script}-${index + 1}` : script;
      for (const project of invocations.length > 1 ? found.projects : [])
        Object.assign(project, {
          family: project.family ?? project.name,
          name: [prefix, project.name].filter(Boolean).join(":"),
        });
      projects.push(...found.projects);
      otherCommands.push(...found.otherCommands);
      if (found.origin) origins.push(found.origin);
    }
    return { projects, otherCommands, origin: origins.length > 0 ? origins.join("; ") : undefined };
  }
}
