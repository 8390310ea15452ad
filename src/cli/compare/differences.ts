// Pairs the verdicts of two runs.
import type { Failure, FailureOrigin } from "../../explain/failure.ts";
import { getOrCreate } from "../../system/values.ts";

export interface Verdict {
  /** Absolute. */
  file: string;
  /** Empty for a failure outside any test. */
  names: string[];
  status: "passed" | "failed" | "skipped";
  /** Shared by the verdicts of one run of a file, which may have several in different projects. */
  run?: unknown;
}

export interface InquestVerdict extends Verdict {
  failure?: Failure;
  failedThrough?: string;
}

export interface Difference {
  file: string;
  names: string[];
  theirs: Verdict["status"] | undefined;
  ours: InquestVerdict | undefined;
}

const titleOf = ({ names }: Verdict): string => names.filter(Boolean).join(" ");

const placeOf = ({ file, names }: Verdict): string => [file, ...names.filter(Boolean)].join("\0");

/**
 * For each test, the verdicts of all that have its name in its run of the file. Within a run, only their order tells
 * them apart. The runs of a file, one for each project, may come in any order.
 */
function verdictsOfNamesakes(all: Verdict[]): Map<Verdict, string> {
  const runs = new Map<unknown, Map<string, Verdict[]>>();
  for (const each of all)
    getOrCreate(
      getOrCreate(runs, each.run, () => new Map<string, Verdict[]>()),
      placeOf(each),
      () => [],
    ).push(each);
  const groups = [...runs.values()].flatMap((run) => [...run.values()]);
  return new Map(
    groups.flatMap((group) => {
      const statuses = group.map(({ status }) => status[0]).join("");
      return group.map((each) => [each, statuses] as const);
    }),
  );
}

/** Takes out of both lists what `keyOf` finds alike. */
function takePairs(
  theirs: Set<Verdict>,
  ours: Set<InquestVerdict>,
  keyOf: (verdict: Verdict) => string,
): [Verdict, InquestVerdict][] {
  const waiting = new Map<string, Verdict[]>();
  for (const each of theirs) getOrCreate(waiting, keyOf(each), () => []).push(each);
  return [...ours].flatMap((own): [Verdict, InquestVerdict][] => {
    const other = waiting.get(keyOf(own))?.shift();
    return other && theirs.delete(other) && ours.delete(own) ? [[other, own]] : [];
  });
}

export function differencesOf(allTheirs: Verdict[], allOurs: InquestVerdict[]): Difference[] {
  const [theirs, ours] = [allTheirs, allOurs].map(
    (all) => new Set<InquestVerdict>(all.filter(({ names }) => names.length > 0)),
  );
  const inTurn = new Map([...verdictsOfNamesakes(allTheirs), ...verdictsOfNamesakes(allOurs)]);
  takePairs(theirs!, ours!, (each) => `${placeOf(each)}\0${inTurn.get(each)}`);
  const inOneFile = [
    ...takePairs(theirs!, ours!, placeOf),
    ...takePairs(theirs!, ours!, (each) => `${each.file}\0${titleOf(each)}`),
  ];
  // A runner may name the helper that declared a test, not the file that ran it.
  const files = new Set(allOurs.map(({ file }) => file));
  const elsewhere = new Set([...theirs!].filter(({ file }) => !files.has(file)));
  const moved = takePairs(elsewhere, ours!, titleOf);
  for (const [other] of moved) theirs!.delete(other);
  const differences: Difference[] = [
    ...[...inOneFile, ...moved]
      .filter(([other, own]) => other.status !== own.status)
      .map(([other, own]) => ({ ...own, theirs: other.status, ours: own })),
    ...[...theirs!].map((each) => ({ ...each, theirs: each.status, ours: undefined })),
    ...[...ours!].map((each) => ({ ...each, theirs: undefined, ours: each })),
  ];
  // Runners differ in whether a broken hook fails tests or stands alone, so outside tests only the file's outcome counts.
  const failureIn = (all: InquestVerdict[], file: string): InquestVerdict | undefined =>
    all.find((each) => each.file === file && each.status === "failed");
  for (const file of new Set(
    [...allTheirs, ...allOurs].filter(({ names }) => names.length === 0).map((each) => each.file),
  )) {
    const [other, own] = [failureIn(allTheirs, file), failureIn(allOurs, file)];
    const isToldByTests = (own ?? other)!.names.length > 0;
    if (Boolean(other) !== Boolean(own) && !isToldByTests && file)
      differences.unshift({
        file,
        names: [],
        theirs: other?.status ?? "passed",
        ours: own ?? { file, names: [], status: "passed" },
      });
  }
  return differences.toSorted((a, b) => a.file.localeCompare(b.file));
}

const STRAY = "Inquest fails the test whose code caused a stray error.";
const LATE = "Inquest waits for what a test left running, and counts its errors.";
const STRICTNESS: Record<FailureOrigin, string | undefined> = {
  "uncaught-exception": STRAY,
  "unhandled-rejection": STRAY,
  "unawaited-assertion": LATE,
  "leftover-work": LATE,
  "each-hook": "Inquest counts a failed hook against its test.",
  overrun: "Inquest holds synchronous code to its time limit too.",
  "forbidden-only": "Inquest refuses .only in CI.",
  "missing-package": undefined,
};

/** Why Inquest fails on purpose what another runner lets pass. */
export function strictnessOf({ failure, failedThrough }: InquestVerdict): string | undefined {
  if (failedThrough) return `Inquest fails a test that cannot run because ${failedThrough} failed.`;
  return failure?.origin && STRICTNESS[failure.origin];
}
