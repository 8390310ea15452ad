// The test files that some changed paths affect, going by records of earlier commands, or else by their imports.
import { type Change, type PathChange, changeOf, differenceFrom, whyAffected } from "../inputs/affects.ts";
import { gitChanges } from "../inputs/git.ts";
import { type Input, type InputRecord, UNKNOWN, isPathKind } from "../inputs/record.ts";
import { matcherFor } from "../project/globs.ts";
import type { Options } from "../project/options.ts";
import type { ProjectTarget } from "../project/projects.ts";
import { targetKey } from "../runner/project.ts";
import { relativeTo } from "../system/files.ts";
import { Discovery } from "./discover.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import { Prediction } from "./prediction.ts";
import type { FileRecord, RecordStore } from "./record-store.ts";
import { presentOf } from "./records.ts";
import { getOrCreate } from "../system/values.ts";

/** The globs that the user has declared to be all that code out of sight reads. */
export function declaredGlobsOf({ flags, top, root }: Options): { globs: string[]; base: string } | undefined {
  const globs = flags.inputs ?? top.config.inputs;
  return globs && { globs, base: flags.inputs ? root : top.base };
}

export function declaredInputsOf(options: Options): ((file: string) => boolean) | undefined {
  const declared = declaredGlobsOf(options);
  return declared && matcherFor(declared.globs, declared.base);
}

const isAffected = (record: FileRecord | undefined, change: Change): boolean =>
  record !== undefined && (whyAffected(record.shared, change) ?? whyAffected(record.own, change)) !== undefined;

const pathsIn = ({ inputs }: InputRecord): string[] => inputs.map(({ name }) => name);

/**
 * `isListed` tells the inputs of which a change would be among `changes`. Others are held against their records. With
 * `wantsUsers`, a file that no test is known to use selects none.
 */
export async function affectedAmong(
  targets: ProjectTarget[],
  changes: PathChange[],
  isListed: (input: Input) => boolean,
  config: LoadedConfig,
  store: RecordStore,
  wantsUsers = false,
): Promise<ProjectTarget[]> {
  const listed = changeOf(changes, { isDeclared: declaredInputsOf(config.options) });
  const { alters } = differenceFrom(presentOf(config));
  const outdating: Change = { alters, mayHideIn: () => false };
  const unlisted: Change = { alters: (input) => alters(input) && !isListed(input), mayHideIn: () => false };
  const configured = await config.sharedInputs.gather();
  if (whyAffected(configured, listed)) return targets;

  const prediction = new Prediction(config, changes, wantsUsers);
  const [affected, predicted] = [new Set<ProjectTarget>(), [] as ProjectTarget[]];
  for (const target of targets) {
    const { last, lastPassed } = store.of(targetKey(target)) ?? {};
    const isUnheardOf = !last && !isListed({ kind: "module", name: target.file, fingerprint: UNKNOWN });
    if (isUnheardOf || isAffected(last, listed) || isAffected(last, unlisted) || isAffected(lastPassed, unlisted))
      affected.add(target);
    // A record from before a commit says what the file used then.
    else if (changes.length > 0 && (!last || isAffected(last, outdating))) predicted.push(target);
  }
  for (const target of predicted) if (whyAffected(await prediction.recordOf(target), listed)) affected.add(target);

  const undecided = wantsUsers ? [] : predicted.filter((target) => !affected.has(target));
  for (const target of undecided.length > 0 ? new Discovery(config).all() : []) {
    const own = store.of(targetKey(target))?.last.own;
    if (own && prediction.unaccounted.length > 0) prediction.account(pathsIn(own));
    if (prediction.unaccounted.length > 0) await prediction.recordOf(target);
  }
  const stray = undecided.length > 0 && whyAffected(prediction.remainder, listed);
  if (!stray) return targets.filter((target) => affected.has(target));
  const chosen = targets.filter((target) => affected.has(target) || undecided.includes(target));
  const name = relativeTo(config.options.root, (stray as Input).name);
  config.warnings.push(
    `${chosen.length === targets.length ? "All" : "More"} files run, because it is not known what depends on ${name}.`,
  );
  return chosen;
}

/** `--changed`. Git answers for the files that it sees, and the records for the rest. */
export function selectChanged(
  targets: ProjectTarget[],
  ref: string | true,
  config: LoadedConfig,
  store: RecordStore,
): Promise<ProjectTarget[]> {
  const { repository, changes } = gitChanges(config.options.root, ref);
  const known = new Map<Input, boolean>();
  const isListed = (input: Input): boolean =>
    getOrCreate(known, input, () => isPathKind(input.kind) && repository.sees(input.name));
  return affectedAmong(targets, changes, isListed, config, store);
}
