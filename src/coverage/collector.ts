// Gathers the workers' counters, and turns them into coverage of the user's source.
import path from "node:path";
import type * as Library from "./library.ts";
import { SCRIPT } from "../project/file-names.ts";
import { findFiles, matcherFor, portableGlob } from "../project/globs.ts";
import type { RanScript } from "./by-line.ts";
import { ChildCoverage } from "./children.ts";
import { coverageLibrary } from "./load-library.ts";
import { LineSum, SyntaxSum } from "./sums.ts";
import { SourceReader } from "../loader/source-reader.ts";
import type { ScriptCoverage } from "../runner/protocol.ts";
import { isDependency, isInside, isScript, readTextIfPresent, relativeTo, toPosix } from "../system/files.ts";
import { getOrCreate, messageOf, peek } from "../system/values.ts";

import type { Options } from "../project/options.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";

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
  /** Under `--changed`, the files that have changed. The tests of the others have not run. */
  only?: ReadonlySet<string>;
}

export class CoverageCollector {
  readonly #counted = new Map<string, Counted[]>();
  readonly #measured = new Map<string, object[]>();
  readonly #readers = new Map<Project, SourceReader>();

  readonly #children: ChildCoverage | undefined;

  constructor(private readonly scope: CoverageScope) {
    const rules = scope.options.top.coverage;
    // Jest and Vitest do not count them.
    if (!rules?.measures || rules.countsChildren) this.#children = new ChildCoverage();
  }

  /** For tests to pass on to the processes and threads that they start. */
  get variables(): Record<string, string> {
    return this.#children?.variables ?? {};
  }

  discard(): void {
    this.#children?.remove();
  }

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

  #sources(targets: ProjectTarget[]): { isMeasured(file: string): boolean; unloaded: string[] } {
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
    const found = onlyLoaded ? [] : findFiles(globs ?? ["**/*"], top.base, { takesAnyFile });
    const included = new Set(found);
    const isMeasured = (file: string): boolean =>
      (isScript(file) || COMPONENT.test(file)) &&
      (measures
        ? isInside(top.base, file) && measures(toPosix(file))
        : included.has(file) || (onlyLoaded === true && isInside(top.base, file))) &&
      !notSource.has(file) &&
      !isExcluded(file) &&
      (this.scope.only?.has(file) ?? true);
    return { isMeasured, unloaded: found.filter((file) => findsUnloaded(toPosix(file)) && isMeasured(file)) };
  }

  /** The innermost project that holds a file which no test loaded. */
  #ownerOf(file: string): Project {
    const { projects } = this.scope;
    const holders = projects.filter(({ definition }) => isInside(definition.base, file));
    return holders.toSorted((a, b) => b.definition.base.length - a.definition.base.length)[0] ?? projects[0]!;
  }

  async #scriptOf(file: string, { project, counters }: Counted): Promise<RanScript> {
    const reader = getOrCreate(this.#readers, project, () => new SourceReader(project.settings.loader, project.tools));
    return reader.settle(() => {
      const compiled = reader.compiler.get(file);
      const script = {
        file,
        code: compiled.transformed.code,
        map: compiled.sourceMap(),
        headerLength: compiled.headerLength,
      };
      // A project's own compiler has followed the file's map already, or has chosen not to.
      return compiled.mode.compilation ? script : coverageLibrary().withInputMap(script);
    }, counters?.variant);
  }

  async #convertOwn(targets: ProjectTarget[], warn: (message: string) => void): Promise<Map<string, object[]>> {
    const { options } = this.scope;
    const { isMeasured, unloaded } = this.#sources(targets);
    const rules = options.top.coverage;
    const sum = rules?.countsLines ? new LineSum(rules) : new SyntaxSum(rules);
    const guarded = (file: string, work: () => Promise<void>): Promise<void> =>
      work().catch((error) =>
        warn(`${relativeTo(options.root, file)} is left out of the coverage: ${messageOf(error)}`),
      );
    const mayCount = (file: string): boolean =>
      isMeasured(file) || readTextIfPresent(file)?.includes("sourceMappingURL=") === true;
    for (const [file, all] of this.#counted)
      for (const counted of mayCount(file) ? all : [])
        await guarded(file, async () => sum.add(await this.#scriptOf(file, counted), counted.counters));
    const children = (this.#children?.take() ?? []).filter(({ url }) => mayCount(url));
    for (const file of unloaded.filter((each) => !sum.has(each) && !this.#measured.has(each)))
      await guarded(file, async () => sum.add(await this.#scriptOf(file, { project: this.#ownerOf(file) }), undefined));
    for (const counters of children) {
      const script = { file: counters.url, code: readTextIfPresent(counters.url)!, map: undefined, headerLength: 0 };
      await guarded(counters.url, () => sum.add(coverageLibrary().withInputMap(script), counters, true));
    }
    // A compiled file that is measured passes that on to its sources.
    return sum.results(
      (source, compiled) =>
        isMeasured(source) || (isMeasured(compiled) && isInside(options.top.base, source) && !isDependency(source)),
    );
  }

  async convert(targets: ProjectTarget[], warn: (message: string) => void): Promise<Library.CoverageFiles[]> {
    const { projects, options, only } = this.scope;
    const isAllMeasured = this.#measured.size > 0 && projects.every(({ handOver }) => handOver);
    const own =
      projects.length > 0 && !isAllMeasured ? await this.#convertOwn(targets, warn) : new Map<string, object[]>();
    // Two tools need not find the same statements, so one that ran nothing of a file has no say about it.
    const hasRun = (data: object): boolean => Object.values(peek(data, "s") ?? {}).some(Boolean);
    for (const [file, all] of this.#measured)
      if (only?.has(file) ?? true) own.set(file, own.has(file) ? [...own.get(file)!, ...all.filter(hasRun)] : all);
    return [...own.keys()]
      .toSorted()
      .flatMap((file) => own.get(file)!.map((data) => ({ [relativeTo(options.root, file)]: data })));
  }
}
