import path from "node:path";
import fastGlob from "fast-glob";
import { defaultLoaderOptions } from "../../../loader/options.ts";
import { Resolver } from "../../../loader/resolver.ts";
import { relativeTo, statOf, toPosix } from "../../../system/files.ts";
import { toArray } from "../../../system/values.ts";
import { byCodePoint, escapeRegExp, toMilliseconds } from "../../../system/words.ts";
import { validateTranslation } from "../../../project/validate.ts";
import { useCompilers } from "../../shared/host/use-compilers.ts";
import { isBuiltInLoader, loadingOnNode } from "../../../project/loaders.ts";
import type { ConfigRequest, Configured, Foreign, ProjectDefinition } from "../../../project/definition.ts";
import { translating } from "../../../project/read.ts";
import { refusalsOf, warnOfUnknown } from "../../../project/table.ts";
import { findFiles, matcherFor } from "../../../project/globs.ts";
import { findInstalled } from "../../../project/installed.ts";
import { readOptions } from "./options.ts";
import { reportsOf } from "./reports.ts";
import { patchesMocha } from "./patches.ts";
import type { MochaSettings, MochaQuestion } from "../settings.ts";
import { declaresTests, hasGlobalFixtures, sharingOf } from "./sharing.ts";
import { TABLE } from "../table.ts";

/** What these make of a file can differ from what Inquest's compiler does, so they run where they are installed. */
const COMPILER =
  /^(ts-node|@babel\/register|babel-register|babel-core|@swc-node\/register|@swc\/register)(?:\/register.*)?$/;

function namePatternOf({ grep, fgrep, invert }: Foreign): string | undefined {
  const pattern = fgrep
    ? escapeRegExp(String(fgrep))
    : (grep?.source ?? grep?.toString().replace(/^\/(.*)\/\w*$/, "$1"));
  return pattern && invert ? `^(?![^]*(?:${pattern}))` : pattern;
}

function fromMocha(mocha: Foreign, base: string): ProjectDefinition {
  const { spec = "test", extension = ["js", "cjs", "mjs"], recursive, timeout, retries } = mocha;
  const extensions = toArray<string>(extension)
    .flatMap((each) => each.split(","))
    .map((each) => each.replace(/^\./, ""));
  const names = `*.@(${extensions.join("|")})`;
  const toGlob = (each: string): string => {
    if (statOf(path.resolve(base, each))?.isDirectory()) return path.posix.join(each, recursive ? "**" : "", names);
    return /\.\w+$|[*})]$/.test(each) ? each : `${each}${names.slice(1)}`;
  };
  const namePattern = namePatternOf(mocha);
  return {
    base,
    namePattern,
    rules: {
      fullNameFilter: { pattern: namePattern, flags: /^\/.*\/g?i$/.test(String(mocha.grep)) ? "i" : "" },
      focusesAcrossFiles: !mocha.parallel,
      // Mocha hands a rejection on to listeners that are not there.
      missedStrays: ["unhandled-rejection", "after-done", ...(mocha.exit ? (["after-tests"] as const) : [])],
    },
    allowsOnly: mocha.forbidOnly ? false : undefined,
    config: {
      include: toArray<string>(spec).map(toGlob),
      exclude: toArray<string>(mocha.ignore),
      setup: [mocha.import, mocha.require, mocha.file]
        .flatMap((each) => toArray<string>(each))
        .filter((each) => !isBuiltInLoader(each)),
      timeout: timeout === false ? 0 : timeout ? toMilliseconds(timeout) : (timeout ?? undefined),
      retry: retries === undefined ? undefined : Number(retries),
      bail: mocha.bail,
    },
  };
}

/** In Mocha's order: by entry of `spec`, and by name within each. */
function testFilesOf({ base, config }: ProjectDefinition, isSorted: boolean): string[] {
  const isExcluded = matcherFor(config.exclude!, base);
  const files = [
    ...new Set(config.include!.flatMap((glob) => findFiles([glob], base, { entersLinks: true }).toSorted(byCodePoint))),
  ];
  return (isSorted ? files.toSorted(byCodePoint) : files).filter((file) => !isExcluded(file));
}

function pathsOf(names: string[], base: string): string[] {
  const resolver = new Resolver(defaultLoaderOptions(base));
  const find = (name: string): string | undefined => resolver.resolve(name, path.join(base, "package.json"), "import");
  return names.map((name) => find(path.resolve(base, name)) ?? find(name) ?? name);
}

/** What `--file` names is a test file if it has tests, whatever `spec` and `ignore` say. */
function addLeadingTests(project: ProjectDefinition, leading: string[], plugins: string[]): void {
  const { base, config } = project;
  const isExcluded = matcherFor(config.exclude!, base);
  const globs = leading.map((file) => fastGlob.escapePath(relativeTo(base, file)));
  project.accepts = (file) => leading.some((each) => toPosix(each) === file) || !isExcluded(path.normalize(file));
  Object.assign(config, { include: [...globs, ...config.include!], exclude: [], setup: plugins });
}

export async function configure(request: ConfigRequest): Promise<Configured> {
  const { cwd } = request.context;
  const { options, file, optsFile, nodeFlags } = await readOptions(request);
  const source = file ? path.relative(cwd, file) : "package.json";
  warnOfUnknown(TABLE, options, source, "Mocha", request.warn);
  const recursive = request.entersSubfolders ?? options.recursive;
  const project = translating(source, "Mocha", () => fromMocha({ ...options, recursive }, cwd));
  validateTranslation(project.config, source);

  const isInstalled = (name: string): boolean => findInstalled(COMPILER.exec(name)?.[1] ?? "\0", cwd) !== undefined;
  const registers = toArray<string>(options.require).filter((name) => COMPILER.test(name) && isInstalled(name));
  const leading = pathsOf(toArray(options.file), cwd).filter((each) => path.isAbsolute(each) && declaresTests(each));
  const plugins = pathsOf(toArray(project.config.setup), cwd).filter((each) => !leading.includes(each));
  const tests = [...new Set([...leading, ...testFilesOf(project, options.sort)])].filter(
    (each) => !plugins.includes(each),
  );
  if (leading.length > 0) addLeadingTests(project, leading, plugins);
  const sharing =
    options.parallel || !plugins.every((each) => path.isAbsolute(each))
      ? undefined
      : sharingOf(plugins, tests, leading, cwd);
  const { ui, delay, asyncOnly, forbidPending } = options;
  const settings: MochaSettings = {
    ui,
    delay,
    asyncOnly,
    forbidPending,
    allowedGlobals: options.checkLeaks ? toArray<string>(options.global).flatMap((each) => each.split(",")) : undefined,

    shared: sharing && { plugins, providers: sharing.providers },
  };
  const patcher = [...plugins, ...tests].find(patchesMocha);
  const reason = "changes or drives Mocha's own classes, which Inquest does not use";
  if (sharing) {
    project.engineNotice = `All files share one process, as in Mocha, because ${sharing.reason}.`;
    Object.assign(project.config, {
      isolate: "none",
      workers: 1,
      setup: [],
      exclude: [...project.config.exclude!, ...plugins],
    });
  } else project.config.globalSetup = plugins.filter(hasGlobalFixtures);

  let last: string | undefined;
  const sort = async (files: string[]): Promise<string[]> => {
    const sorted = files.toSorted((a, b) => tests.indexOf(a) - tests.indexOf(b));
    last = sorted.at(-1);
    return sorted;
  };
  const loaders = toArray<string>(options.loader).map((each) => `--loader=${each}`);
  Object.assign(project, {
    nodeFlags: [...nodeFlags, ...loaders].filter((flag) => !isBuiltInLoader(flag.replace(/^--[\w-]+=/, ""))),
    loader: {
      ...loadingOnNode(request, [
        ...nodeFlags,
        ...loaders,
        ...toArray<string>(options.import),
        ...toArray<string>(options.require),
      ]),
      isInherited: loadingOnNode(request, [...nodeFlags, ...loaders, ...toArray<string>(options.import)]).isInherited,
    },
    refusals: refusalsOf(TABLE, options, source),
    reports: reportsOf(options, request.context, request.warn),
    approximations: patcher ? [{ setting: "require", source: relativeTo(cwd, patcher), reason }] : [],
    compat: { mocha: settings },
    isOneProcess: sharing !== undefined,
    inputs: [optsFile, ...(sharing ? [...plugins, ...sharing.providers] : [])],
    services: sharing && { sort, answer: async (question) => (question as MochaQuestion).file === last },
  } satisfies Partial<ProjectDefinition>);
  if (registers.length > 0) await useCompilers(project, { registers }, request);
  return { projects: [project], sources: file ? [file] : [] };
}
