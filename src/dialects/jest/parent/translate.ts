// From Jest's resolved settings to a project.
import fastGlob from "fast-glob";
import { relativeTo } from "../../../system/files.ts";
import { toArray } from "../../../system/values.ts";
import { reportersFrom } from "../../../project/coverage.ts";
import type { Foreign, ProjectDefinition } from "../../../project/definition.ts";
import { acceptorFor, coverageRulesOf } from "../selection.ts";

export interface ResolvedSettings {
  global: Foreign;
  configs: Foreign[];
  /** Those of the script, with its operands as `_`. */
  flags: Foreign;
  /** Unset where the project leaves it to Jest. */
  workers: number | undefined;
}

export function translate(
  config: Foreign,
  { global, configs, flags, workers }: ResolvedSettings,
  cwd: string,
  major?: number,
): ProjectDefinition {
  const { rootDir, roots, moduleFileExtensions, maxConcurrency = global.maxConcurrency } = config;
  const folders = roots
    .map((root: string) => relativeTo(rootDir, root))
    .map((each: string) => (each && each !== "." ? `${fastGlob.escapePath(each)}/` : ""));
  const { testNamePattern, changedSince, onlyChanged, shard, updateSnapshot, ci } = flags;
  return {
    base: rootDir,
    takesAnyFile: true,
    accepts: acceptorFor(config, flags, cwd),
    coverage: coverageRulesOf(global, configs, cwd, major),
    namePattern: testNamePattern?.toString(),
    rules: { fullNameFilter: { pattern: testNamePattern?.toString(), flags: "i" } },
    changed: changedSince ?? (flags.lastCommit ? "HEAD~1" : onlyChanged || undefined),
    updateSnapshots: updateSnapshot ? "all" : ci ? "none" : undefined,
    shard,
    config: {
      include: folders.map((folder: string) => `${folder}**/*.@(${moduleFileExtensions.join("|")})`),
      timeout: config.testTimeout ?? global.testTimeout,
      shuffle: global.randomize || undefined,
      bail: global.bail || undefined,
      passWithNoTests: global.passWithNoTests || undefined,
      silent: global.silent || undefined,
      maxConcurrency,
      workers,
      coverage: {
        enabled: global.collectCoverage,
        reporters: reportersFrom(toArray(global.coverageReporters ?? ["json", "text", "lcov", "clover"])),
        directory: global.coverageDirectory,
      },
    },
  };
}
