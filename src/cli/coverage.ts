// Gathers the workers' counters, and turns them into coverage, reports and a verdict.
import path from "node:path";
import type * as Library from "../coverage/index.ts";
import { plainFailure } from "../explain/failure.ts";
import { Compiler, transformer } from "../loader/compiler.ts";
import { Resolver } from "../loader/resolver.ts";
import type { NamedFailure, RunEvent } from "../runner/events.ts";
import type { ScriptCoverage } from "../runner/protocol.ts";
import { boot } from "../system/bundles.ts";
import { relativeTo, toPosix } from "../system/files.ts";
import { lazy, messageOf } from "../system/values.ts";
import { SCRIPT } from "./config/project.ts";
import { findScripts, matcherFor } from "./discover.ts";
import type { Options } from "./options.ts";

const library = lazy(() => boot.load<typeof Library>("coverage"));

const NEVER_MEASURED = [`**/*.{test,spec}.${SCRIPT}`, "**/{__tests__,__mocks__}/**"];
const NOT_MEASURED_BY_DEFAULT = [
  "**/{dist,coverage}/**",
  "{test,tests,build}/**",
  `**/*.config.${SCRIPT}`,
  "**/.*",
  "**/.*/**",
];

export const coverageFolderOf = ({ project, coverage }: Options): string =>
  path.resolve(project.base, coverage.directory ?? "coverage");

export class CoverageCollector {
  readonly #counters = new Map<string, ScriptCoverage>();

  constructor(private readonly options: Options) {}

  add(scripts: ScriptCoverage[]): void {
    for (const script of scripts) {
      const earlier = this.#counters.get(script.url);
      this.#counters.set(script.url, earlier ? library().mergeScripts([earlier, script]) : script);
    }
  }

  #sourceFiles(testFiles: string[]): string[] {
    const { project, coverage, settings, globalSetup, globalTeardown } = this.options;
    const isExcluded = matcherFor(
      [
        ...NEVER_MEASURED,
        ...(coverage.include ? [] : NOT_MEASURED_BY_DEFAULT),
        ...(coverage.exclude ?? []),
        coverageFolderOf(this.options),
      ],
      project.base,
    );
    const notSource = new Set([...testFiles, ...settings.setup, ...globalSetup, ...globalTeardown]);
    const globs = coverage.include?.flatMap((glob) => (/\*$|\.\w+$|[})]$/.test(glob) ? glob : `${glob}/**`)) ?? [
      `**/*.${SCRIPT}`,
    ];
    return findScripts(globs, project.base)
      .filter((file) => !notSource.has(file) && !isExcluded(file) && (project.measures?.(toPosix(file)) ?? true))
      .toSorted();
  }

  async convert(testFiles: string[], warn: (message: string) => void): Promise<Library.CoverageFiles> {
    const { root, settings } = this.options;
    const compiler = new Compiler(settings.loader, new Resolver(settings.loader));
    const files: Library.CoverageFiles = {};
    for (const file of this.#sourceFiles(testFiles)) {
      try {
        const compiled = compiler.get(file);
        const { code } = compiled.transformed;
        const script = {
          file,
          code,
          map: compiled.sourceMap(),
          headerLength: compiled.headerLength,
          ast: transformer().parseScript(file, code),
        };
        const data = await library().toIstanbul(script, this.#counters.get(file));
        if (data) files[relativeTo(root, file)] = data;
      } catch (error) {
        warn(`${relativeTo(root, file)} is left out of the coverage: ${messageOf(error)}`);
      }
    }
    return files;
  }
}

export interface CoverageOutcome {
  event: RunEvent;
  errors: NamedFailure[];
  /** The text reports. */
  text: string;
}

/** A shard sees only part of the coverage, so its thresholds wait for `inquest merge`. */
export function concludeCoverage(parts: Library.CoverageFiles[], options: Options, isWhole: boolean): CoverageOutcome {
  const { root, coverage } = options;
  const merged = library().mergeCoverage(parts, root);
  const errors: NamedFailure[] = [];
  const fail = (name: string, title: string, text: string): unknown =>
    errors.push({ names: [name], failure: plainFailure("usage", title, text) });
  for (const [metric, least] of isWhole ? Object.entries(coverage.thresholds ?? {}) : []) {
    const { pct, covered, total } = merged.totals[metric as Library.Metric];
    if (total === 0 && least > 0 && Object.keys(merged.byPath).length === 0)
      fail(
        `coverage of ${metric}`,
        "Nothing was measured",
        "No source file matches coverage.include, so the threshold cannot be met.",
      );
    else if (pct < least)
      fail(
        `coverage of ${metric}`,
        "Coverage is too low",
        `${pct}% of ${metric} are covered (${covered} of ${total}), below the threshold of ${least}%.`,
      );
  }
  let text = "";
  try {
    const names = (coverage.reporters ?? ["text", "lcov", "html", "cobertura"]).map((name) =>
      name === "lcov" ? "lcovonly" : name,
    );
    text = merged.report(names, coverageFolderOf(options), process.stdout.columns || 120);
  } catch (error) {
    fail(
      "coverage reports",
      "Cannot write the coverage reports",
      `${messageOf(error)}. Set coverage.directory to a writable folder.`,
    );
  }
  const files = Object.fromEntries(Object.entries(merged.byPath).map(([file, data]) => [relativeTo(root, file), data]));
  return { event: { type: "coverage", files }, errors, text };
}
