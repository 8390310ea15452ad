// Which files a run covers.
import path from "node:path";
import type { Options } from "../project/options.ts";
import type { Shard } from "../runner/events.ts";
import { isFile, relativeTo } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { selectChanged } from "./changed.ts";
import { Discovery, type FilteredTarget } from "./discover.ts";
import { refuseUnhonoured } from "../project/engine-choice.ts";
import type { ProjectTarget } from "../project/projects.ts";
import type * as Related from "./related.ts";
import { selectReplay } from "./replay.ts";
import { selectShard } from "./shard.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import type { Records } from "./records.ts";
import type { RunHistory } from "./run-history.ts";

const NARROWING = [
  "name",
  "test",
  "tag",
  "project",
  "lastFailed",
  "pathPatterns",
  "startFolder",
  "watch",
  "related",
] as const;

export interface Selection {
  targets: FilteredTarget[];
  shard?: Shard;
  /** That of the report which is replayed. */
  seed?: number;
  /** There are tests, so it is no fault if none of them is selected. */
  mayBeEmpty: boolean;
  /** It stands for the whole test script, or for the first shard of that. */
  isWholeScript?: boolean;
}

export function refuseUnhonouredIn({ projects, ignoredSettings }: LoadedConfig, targets: ProjectTarget[]): void {
  const involved = projects.filter((project) => targets.some((target) => target.project === project));
  refuseUnhonoured(involved, ignoredSettings, projects.length > 1);
}

function lastFailed(targets: ProjectTarget[], history: RunHistory, warnings: string[]): ProjectTarget[] {
  // A file with no history may have failed too.
  const suspects = targets.filter((target) => history.of(target)?.hasFailed ?? true);
  if (suspects.length === 0) warnings.push("No file failed last time, so all of them run.");
  return suspects.length > 0 ? suspects : targets;
}

/** A commit hook appends the staged files. Git would take the first for a ref, and the rest would run as tests. */
function refuseSourcesAfterChanged(
  ref: string | true,
  named: ProjectTarget[],
  discovery: Discovery,
  { root, flags }: Options,
): void {
  const tests = new Set(named.length > 0 ? discovery.all().map(({ file }) => file) : []);
  const isRefAFile = ref !== true && isFile(path.resolve(flags.startFolder ?? root, ref)) && path.extname(ref) !== "";
  const isSource = (file: string): boolean =>
    !tests.has(file) && !/[.\-_](?:test|spec)\.|(?:^|\/)(?:__)?tests?(?:__)?\//.test(relativeTo(root, file));
  const source = isRefAFile ? ref : named.map(({ file }) => file).find(isSource);
  if (source === undefined) return;
  const name = relativeTo(root, path.resolve(root, source));
  throw new UsageError(
    `--changed takes a git ref and then test files, but was given ${name}. To run the tests of some files, use: inquest related ${name}`,
  );
}

export async function selectFiles(
  loaded: LoadedConfig,
  { history, records }: { history: RunHistory; records: Records },
  filters: string[],
  isLenient: boolean,
): Promise<Selection> {
  const { options, warnings } = loaded;
  const { flags } = options;
  if (flags.shard && flags.lastFailed)
    throw new UsageError(
      "--shard cannot be used with --last-failed, which would give each machine other files. Drop one of them.",
    );
  const discovery = new Discovery(loaded);
  if (flags.replay !== undefined) {
    const replay = selectReplay(flags.replay, loaded, discovery, filters);
    refuseUnhonouredIn(loaded, replay.targets);
    return { ...replay, mayBeEmpty: false };
  }
  let targets = discovery.targets(filters, !isLenient);
  if (flags.changed !== undefined)
    refuseSourcesAfterChanged(flags.changed, filters.length > 0 ? targets : [], discovery, options);
  refuseUnhonouredIn(loaded, targets);
  if (targets.length === 0 && !isLenient) throw new UsageError(discovery.nothingFound);
  if (flags.lastFailed) targets = lastFailed(targets, history, warnings);
  // Shards split all files first, since what counts as changed can depend on a machine's history.
  const split = flags.shard ? selectShard(targets, flags.shard, options) : { targets };
  const isWholeScript =
    filters.length === 0 && (flags.shard?.index ?? 1) === 1 && NARROWING.every((name) => flags[name] === undefined);
  if (flags.related) {
    const { selectRelated }: typeof Related = require("./related.ts");
    return {
      ...split,
      targets: await selectRelated(split.targets, flags.related, loaded, records.store),
      mayBeEmpty: true,
    };
  }
  if (flags.changed === undefined) return { ...split, isWholeScript, mayBeEmpty: flags.shard !== undefined };
  targets = await selectChanged(split.targets, flags.changed, loaded, records.store);
  if (targets.length === 0) warnings.push("No test file is affected by the changes.");
  return { ...split, targets, isWholeScript, mayBeEmpty: true };
}
