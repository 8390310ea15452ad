// Reads Vitest's configuration without Vitest: quicker for a plain one, and the only way where it is not installed.
import path from "node:path";
import fastGlob from "fast-glob";
import { defaultLoaderOptions } from "../../../loader/options.ts";
import { SourceReader } from "../../../loader/source-reader.ts";
import { isDependency, isFile, isScript, statOf } from "../../../system/files.ts";
import { UsageError } from "../../../system/usage-error.ts";
import { isObject, lazy } from "../../../system/values.ts";
import type { ConfigRequest, Foreign } from "../../../project/definition.ts";
import { firstFile, readConfigFile, readData, translating } from "../../../project/read.ts";
import { words } from "../../../project/table.ts";
import type { Installed } from "../../../project/installed.ts";
import { createHelpers, envFileNames, loadEnv, mergeConfig } from "./config-helpers.ts";
import { type Resolved, type ResolvedProject, splitDefinitions } from "../resolved.ts";
import { CONFIG_FILES, VITE_FILES, WORKSPACE_FILES } from "../rules.ts";
import { BUNDLED_MAJOR } from "../settings.ts";
import { loaderOptionsOf, pluginsOf, settingsOnlyViteHas, settingsThatNeedVite } from "../vite-settings.ts";
import { globIn } from "../../../project/globs.ts";
import { realPath } from "../../../system/real-path.ts";

/** Thrown where only the installed Vitest can tell what the configuration means. */
export class NeedsVite extends Error {}

const LIKE_A_PLUGIN = /vite|plugin|nuxt|astro|svelte|storybook|angular/;
/** The flags that reach every project. The others only concern the root. */
const FLAGS_FOR_ALL = words(
  "allowOnly sequence testTimeout pool update globals retry testNamePattern passWithNoTests bail isolate fileParallelism tagsFilter",
);

export const findConfigFile = (folder: string): string | undefined =>
  firstFile(folder, [...CONFIG_FILES, ...VITE_FILES]);

/** Flags replace the arrays of a configuration, where merged configurations add to them. */
function withFlags(settings: Foreign, flags: Foreign): Foreign {
  const isSection = (value: unknown): value is Foreign => isObject(value) && !Array.isArray(value);
  const merged = Object.entries(flags).map(([key, value]) => [
    key,
    isSection(value) && isSection(settings[key]) ? withFlags(settings[key], value) : value,
  ]);
  return { ...settings, ...Object.fromEntries(merged) };
}

export class ConfigReader {
  readonly #inputs: string[] = [];
  readonly #searches: string[] = [];
  readonly #reader = lazy(() => new SourceReader(defaultLoaderOptions(this.request.context.cwd)));

  constructor(
    private readonly request: ConfigRequest,
    private readonly flags: Foreign,
    private readonly installed: Installed | undefined,
  ) {}

  get #argument(): object {
    return { command: "serve", mode: this.flags.mode ?? "test", isSsrBuild: false, isPreview: false };
  }

  /** Looks before it runs anything, since loading a plugin twice takes long. */
  #importsVite(entry: string): boolean {
    const { compiler, resolver } = this.#reader();
    const [files, helpers] = [new Set([entry]), createHelpers()];
    for (const file of files) {
      const { tables, requests } = compiler.get(file).transformed;
      for (const { specifier, names } of [
        ...(tables?.imports ?? []),
        ...requests.map((each) => ({ specifier: each, names: [] })),
      ]) {
        const isHelper = specifier === "vite" || specifier === "vitest/config";
        if (
          isHelper ? names.some((name) => !(name in helpers)) : /^[^.]/.test(specifier) && LIKE_A_PLUGIN.test(specifier)
        )
          return true;
        const id = isHelper ? undefined : resolver.resolve(specifier, file, "import");
        if (id && path.isAbsolute(id) && isScript(id) && !isDependency(id)) files.add(id);
      }
    }
    return false;
  }

  async #load(file: string | undefined): Promise<Foreign> {
    if (file === undefined) return {};
    this.#inputs.push(file);
    if (this.installed && isScript(file) && this.#importsVite(file)) throw new NeedsVite();
    return readConfigFile(file, this.request, this.#argument);
  }

  async #project(
    vite: Foreign,
    root: string,
    configFile: string | undefined,
    flags: Foreign,
    name: string,
  ): Promise<ResolvedProject> {
    const plugins = await pluginsOf(vite.plugins);
    const source = path.relative(this.request.context.cwd, configFile ?? root) || "package.json";
    const test = withFlags(vite.test ?? {}, flags);
    const hasSequencer = test.sequence?.sequencer !== undefined;
    if (this.installed && (hasSequencer || settingsThatNeedVite({ ...vite, test }, plugins).length > 0))
      throw new NeedsVite();
    return translating(source, "Vitest", () => {
      const mode: string = flags.mode ?? vite.mode ?? test.mode ?? "test";
      const envDir = path.resolve(root, vite.envDir || "");
      const { variables, define } = splitDefinitions(vite.define);
      const isProduction = process.env.NODE_ENV === "production";
      const ofVite = { MODE: mode, BASE_URL: "/", DEV: isProduction ? "" : "1", PROD: isProduction ? "1" : "" };
      this.#inputs.push(...envFileNames(mode).map((each) => path.join(envDir, each)));
      return {
        root: realPath(root),
        configFile,
        test,
        define,
        name: test.name?.label ?? (test.name || name),
        written: Object.keys(test),
        variables: { ...(vite.envDir === false ? {} : loadEnv(mode, envDir, vite.envPrefix)), ...ofVite, ...variables },
        loader: loaderOptionsOf(vite, this.installed !== undefined),
        usesVite: false,
        refusals: [
          ...settingsOnlyViteHas(vite, plugins),
          ...(hasSequencer ? [["sequence", "has a sequencer, which needs Vitest, and that is not installed"]] : []),
        ].map(([setting, reason]) => ({ setting: setting!, reason: reason!, source })),
      };
    });
  }

  #pathsOf(entries: string[], folder: string, source: string): string[] {
    const spelled = entries.map((entry) => entry.replace("<rootDir>", folder));
    const [globs, names] = [true, false].map((isGlob) =>
      spelled.filter((each) => fastGlob.isDynamicPattern(each) === isGlob),
    );
    const missing = names!.find((name) => !statOf(path.resolve(folder, name)));
    if (missing !== undefined)
      throw new UsageError(`${source}: the project "${missing}" is neither a file nor a folder. Check the path.`);
    this.#searches.push(...globs!.filter((glob) => !glob.startsWith("!")).map((glob) => globIn(folder, glob)));
    const found = fastGlob.sync(globs!, { cwd: folder, dot: true, onlyFiles: false, ignore: ["**/node_modules/**"] });
    const isProject = (each: string): boolean =>
      !isFile(each) || /^vite(?:st)?\b.*\.config\./.test(path.basename(each));
    const paths = [
      ...names!.map((each) => path.resolve(folder, each)),
      ...found
        .toSorted()
        .map((each) => path.resolve(folder, each))
        .filter(isProject),
    ];
    return [...new Set(paths.map((each) => (isFile(each) ? each : (findConfigFile(each) ?? each))))];
  }

  async #members(
    entries: unknown[],
    top: ResolvedProject,
    topConfig: Foreign,
    source: string,
  ): Promise<ResolvedProject[]> {
    const flags = Object.fromEntries(Object.entries(this.flags).filter(([name]) => FLAGS_FOR_ALL.includes(name)));
    const members: ResolvedProject[] = [];
    for (const entry of entries.filter((each) => typeof each !== "string")) {
      const own = (await (typeof entry === "function" ? entry(this.#argument) : entry)) as Foreign;
      const file =
        typeof own.extends === "string"
          ? path.resolve(top.root, own.extends)
          : own.extends
            ? top.configFile
            : undefined;
      const vite = mergeConfig(own.extends === true ? topConfig : await this.#load(file), own);
      const root = path.resolve(top.root, own.test?.root ?? own.root ?? "");
      members.push(await this.#project(vite, root, file ?? top.configFile, flags, String(members.length)));
    }
    for (const place of this.#pathsOf(
      entries.filter((each) => typeof each === "string"),
      top.root,
      source,
    )) {
      const [file, folder] = isFile(place) ? [place, path.dirname(place)] : [undefined, place];
      const manifest = path.join(folder, "package.json");
      const name: string = (isFile(manifest) && readData(manifest).name) || path.basename(folder);
      const vite = await this.#load(file);
      members.push(await this.#project(vite, path.resolve(folder, vite.test?.root ?? ""), file, flags, name));
    }
    return members;
  }

  async read(): Promise<Resolved> {
    const { flags, request } = this;
    const { cwd } = request.context;
    const major = this.installed?.major ?? BUNDLED_MAJOR;
    const folder = path.resolve(cwd, flags.root ?? "");
    const configFile = flags.config ? path.resolve(folder, flags.config) : findConfigFile(folder);
    if (configFile && !isFile(configFile))
      throw new UsageError(
        `The test script names the configuration ${flags.config}, but there is no such file. Correct the script.`,
      );
    const vite = await this.#load(configFile);
    const root = await this.#project(
      vite,
      flags.root ? folder : path.resolve(cwd, vite.test?.root ?? vite.root ?? ""),
      configFile,
      flags,
      "",
    );
    const listed: unknown = root.test.projects ?? root.test.workspace;
    const mayHaveFile = listed === undefined && (major < 4 || !this.installed);
    const workspaceFile =
      typeof listed === "string"
        ? path.resolve(root.root, listed)
        : mayHaveFile
          ? firstFile(root.root, WORKSPACE_FILES)
          : undefined;
    if (!workspaceFile && listed === undefined) return { root, projects: undefined, inputs: this.#inputs };
    // What a project inherits differs in the other versions.
    if (major !== BUNDLED_MAJOR) throw new NeedsVite();
    const entries: unknown = workspaceFile ? await this.#load(workspaceFile) : listed;
    const source = path.relative(cwd, workspaceFile ?? configFile ?? "");
    if (!Array.isArray(entries))
      throw new UsageError(`${source}: the projects must be an array of paths and configurations.`);
    return {
      root,
      projects: await this.#members(entries, root, vite, source),
      workspaceFile,
      inputs: this.#inputs,
      searches: this.#searches,
    };
  }
}
