// The settings of the whole run: flags over configuration over defaults.
import os from "node:os";
import type { Config, CoverageConfig, Engine, Reuse } from "./config.ts";
import type { ProjectDefinition } from "./definition.ts";

import { parseTagExpression } from "../runner/tag-expression.ts";
import { UsageError } from "../system/usage-error.ts";

import { type Flags, SHARD_ADVICE, parseShard } from "./flags.ts";

const DAY_MS = 24 * 3_600_000;

export interface Options {
  root: string;
  flags: Flags;
  /** The outermost configuration, which has the settings of the whole run. */
  top: ProjectDefinition;
  /** Those that the run was given, before any configuration has added to them. */
  variables: NodeJS.ProcessEnv;
  workers: number;
  bail: number | undefined;
  seed: number | undefined;
  repeat: number;
  allowsNoTests: boolean;
  failsOnFlaky: boolean;
  coverage: CoverageConfig;
  isDebugging: boolean;
  engine: Engine | undefined;
  reuse: Reuse;
  reuseMaxAge: number;
}

export const isOn = (value: string | undefined): boolean =>
  value !== undefined && !["", "0", "false"].includes(value.toLowerCase());

/** From the outermost configuration down to the project. */
export const lineageOf = (project: ProjectDefinition): ProjectDefinition[] => [
  ...(project.parent ? lineageOf(project.parent) : []),
  project,
];

function withScriptFlags(flags: Flags, { changed, lastFailed, shard }: ProjectDefinition): Flags {
  const part = shard === undefined || flags.watch ? undefined : parseShard(shard);
  if (shard !== undefined && !flags.watch && !part)
    throw new UsageError(`--shard ${shard} in the test script: ${SHARD_ADVICE}`);
  return { changed, lastFailed, shard: part, ...flags };
}

export function resolveOptions(
  root: string,
  flags: Flags,
  variables: NodeJS.ProcessEnv,
  projects: ProjectDefinition[],
): Options {
  const top = lineageOf(projects[0]!)[0]!;
  const config: Config = top.config;
  if (flags.tag !== undefined) parseTagExpression(flags.tag);
  const shuffle = flags.shuffle ?? config.shuffle ?? projects.find((each) => each.config.shuffle)?.config.shuffle;
  const coverage = typeof config.coverage === "object" ? config.coverage : { enabled: config.coverage };
  const isDebugging = flags.inspectBrk !== undefined;
  return {
    root,
    top,
    isDebugging,
    engine: flags.engine ?? config.engine,
    // A debugger and a comparison are there to see the tests run.
    reuse: !isDebugging && !flags.frozenSnapshots && (flags.reuse ?? config.reuse ?? false),
    reuseMaxAge: (flags.reuseMaxAge ?? config.reuseMaxAge ?? DAY_MS) || Infinity,
    flags: withScriptFlags(flags, top),
    coverage: {
      ...coverage,
      enabled: flags.coverage ?? (flags.changedLines !== undefined || (coverage.enabled ?? false)),
      changedLines: flags.changedLines ?? coverage.changedLines,
      directory: flags.coverageDirectory ?? coverage.directory,
      reporters: flags.coverageReporters ?? coverage.reporters,
    },
    repeat: flags.repeat ?? config.repeat ?? 1,
    allowsNoTests: flags.passWithNoTests ?? config.passWithNoTests ?? false,
    failsOnFlaky: flags.failOnFlaky ?? config.failOnFlaky ?? false,
    variables,
    workers: isDebugging ? 1 : (flags.workers ?? config.workers ?? os.availableParallelism()),
    bail: Number(flags.bail ?? config.bail) || undefined,
    seed:
      shuffle === true
        ? (flags.seed ?? Math.floor(Math.random() * 1_000_000))
        : shuffle === false
          ? undefined
          : shuffle,
  };
}
