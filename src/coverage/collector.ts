// Gathers the workers' counters, and turns them into coverage of the user's source.
import path from "node:path";
import type * as Library from "./library.ts";
import { SCRIPT } from "../project/file-names.ts";
import { findFiles, matcherFor, portableGlob } from "../project/globs.ts";
import { transformer } from "../loader/compiled-module.ts";
import { SourceReader } from "../loader/source-reader.ts";
import type { ScriptCoverage } from "../runner/protocol.ts";
import { boot } from "../system/bundles.ts";
import { isInside, isScript, relativeTo, toPosix } from "../system/files.ts";
import { getOrCreate, lazy, messageOf, peek } from "../system/values.ts";

import type { Options } from "../project/options.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";

export const coverageLibrary = lazy(() => boot.load<typeof Library>("coverage"));

const NEVER_MEASURED = [`**/*.{test,spec}.${SCRIPT}`, "**/{__tests__,__mocks__}/**"];
const NOT_MEASURED_BY_DEFAULT = [
  "**/{dist,coverage}/**",
  "{test,tests,build}/**",
  `**/*.config.${SCRIPT}`,
  "**/.*",
  "**/.*/**",
];
/** Files that hold code, where the project's tools compile them. */
const COMPONENT = /\.(?:vue|svelte|astro|marko)$/;

export const coverageFolderOf = ({ top, coverage }: Options): string =>
  path.resolve(top.base, coverage.directory ?? "coverage");

/** Counters only add up for the same code, and each project, in each of its variants, may compile a file its own way. */
interface Counted {
  project: Project;
  counters?: ScriptCoverage;
}

export interface CoverageScope {
  options: Options;
  projects: Project[];
  /** Every test file, and the global set-up, none of which is measured. */
  tests(): ProjectTarget[];
  globalSetup: string[];
}

export class CoverageCollector {
  readonly #counted = new Map<string, Counted[]>();
  readonly #measured = new Map<string, object[]>();
  readonly #readers = new Map<Project, SourceReader>();

  constructor(private readonly scope: CoverageScope) {}

  add(project: Project, scripts: ScriptCoverage[]): void {
    for (const script of scripts) {
      const all = getOrCreate(this.#counted, script.url, () => []);
      const earlier = all.find((each) => each.project === project && each.counters!.variant === script.variant);
      if (earlier) earlier.counters!.functions = coverageLibrary().mergeScripts([earlier.counters!, script]).functions;
      else all.push({ project, counters: script });
    }
  }

  /** What a project's own runner has measured, by absolute path. */
  addMeasured(files: Record<string, object>): void {
    for (const [file, data] of Object.entries(files))
      getOrCreate(this.#measured, path.resolve(file), () => []).push(data);
  }

  #sourceFiles(targets: ProjectTarget[]): string[] {
    const { options, projects, globalSetup } = this.scope;
    const { top, coverage } = options;
    const { measures, onlyLoaded, findsUnloaded = () => true } = top.coverage ?? {};
    const defaults = measures ? [] : [...NEVER_MEASURED, ...(coverage.include ? [] : NOT_MEASURED_BY_DEFAULT)];
    const isExcluded = matcherFor([...defaults, ...(coverage.exclude ?? []), coverageFolderOf(options)], top.base);
    const holdsOnlyTests = ({ file, project }: ProjectTarget): boolean =>
      !project.definition.inSource ||
      matcherFor(project.definition.config.include ?? [], project.definition.base)(file);
    const notSource = new Set([
      ...[...this.scope.tests(), ...targets].filter(holdsOnlyTests).map(({ file }) => file),
      ...projects.flatMap(({ settings }) => settings.setup),
      ...globalSetup,
    ]);
    const takesAnyFile = projects.some(({ definition }) => definition.takesAnyFile);
    const globs = coverage.include
      ?.map(portableGlob)
      .flatMap((glob) => (/\*$|\.\w+$|[})]$/.test(glob) ? glob : path.posix.join(glob, "**")));
    const loaded = measures ? [...this.#counted.keys()].filter((file) => isInside(top.base, file)) : [];
    const found = onlyLoaded ? [] : findFiles(globs ?? ["**/*"], top.base, { takesAnyFile });
    const candidates = [...loaded, ...found.filter((file) => findsUnloaded(toPosix(file)))];
    return [...new Set(candidates)]
      .filter((file) => isScript(file) || COMPONENT.test(file))
      .filter((file) => !notSource.has(file) && !isExcluded(file) && (measures?.(toPosix(file)) ?? true))
      .toSorted();
  }

  /** The innermost project that holds a file which no test loaded. */
  #ownerOf(file: string): Project {
    const { projects } = this.scope;
    const holders = projects.filter(({ definition }) => isInside(definition.base, file));
    return holders.toSorted((a, b) => b.definition.base.length - a.definition.base.length)[0] ?? projects[0]!;
  }

  async #convertOne(file: string, { project, counters }: Counted): Promise<object | undefined> {
    const reader = getOrCreate(this.#readers, project, () => new SourceReader(project.settings.loader, project.tools));
    const script = await reader.settle(() => {
      const compiled = reader.compiler.get(file);
      return { file, code: compiled.transformed.code, map: compiled.sourceMap(), headerLength: compiled.headerLength };
    }, counters?.variant);
    return coverageLibrary().toIstanbul({ ...script, ast: transformer().parseScript(file, script.code) }, counters);
  }

  async convert(targets: ProjectTarget[], warn: (message: string) => void): Promise<Library.CoverageFiles[]> {
    const parts: Library.CoverageFiles[] = [];
    // Two tools need not find the same statements, so one that ran nothing of a file has no say about it.
    const hasRun = (data: object): boolean => Object.values(peek(data, "s") ?? {}).some(Boolean);
    for (const [file, all] of this.#measured)
      for (const data of this.#counted.has(file) ? all.filter(hasRun) : all)
        parts.push({ [relativeTo(this.scope.options.root, file)]: data });
    const isAllMeasured = this.#measured.size > 0 && this.scope.projects.every(({ handOver }) => handOver);
    for (const file of this.scope.projects.length > 0 && !isAllMeasured ? this.#sourceFiles(targets) : []) {
      if (this.#measured.has(file) && !this.#counted.has(file)) continue;
      const name = relativeTo(this.scope.options.root, file);
      try {
        for (const counted of this.#counted.get(file) ?? [{ project: this.#ownerOf(file) }]) {
          const data = await this.#convertOne(file, counted);
          if (data) parts.push({ [name]: data });
        }
      } catch (error) {
        warn(`${name} is left out of the coverage: ${messageOf(error)}`);
      }
    }
    return parts;
  }
}
