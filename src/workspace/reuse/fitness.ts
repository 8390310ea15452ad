// Which outcomes may stand in for a later run.
import { BLIND_SPOTS, type BlindSpot } from "../../inputs/record.ts";
import { CUT_SHORT, type FileResult, type Output } from "../../runner/events.ts";
import type { FileOutcome } from "../../runner/file-job.ts";
import { hasFailed } from "../../runner/verdict.ts";
import { relativeTo } from "../../system/files.ts";

export const FAILED_LAST_TIME = "it failed last time";

const NO_OUTPUT: Output = { chunks: [], dropped: 0 };

/** The user can declare all that these read. */
const DECLARABLE = new Set<BlindSpot>(["program", "thread", "native", "peer", "preload"]);

export interface Circumstances {
  root: string;
  hasDeclaredInputs: boolean;
  collectsCoverage: boolean;
}

/** The first that leaves a record incomplete for good. Coverage that a child has written belongs to no file. */
const lastingSpotAmong = (spots: BlindSpot[], run: Circumstances): BlindSpot | undefined =>
  spots.find(
    (spot) =>
      !(run.hasDeclaredInputs && DECLARABLE.has(spot)) ||
      (run.collectsCoverage && (spot === "program" || spot === "thread")),
  );

/** As the end of a sentence that begins with "It ran because". `sharedSpots` are those of the set-up and the tools. */
export function whyUnfit(
  { result, inputs, usage }: FileOutcome,
  sharedSpots: BlindSpot[],
  run: Circumstances,
): string | undefined {
  const { written = 0, updated = 0, removed = 0 } = result.snapshots ?? {};
  const [own, shared] = [
    lastingSpotAmong(inputs.blindSpots, run),
    lastingSpotAmong(sharedSpots, { ...run, collectsCoverage: false }),
  ];
  if (hasFailed(result)) return FAILED_LAST_TIME;
  if (shared) return `the set-up or a tool ${BLIND_SPOTS[shared]}`;
  if (own) return `it ${BLIND_SPOTS[own]}`;
  if (result.tests.some(({ retries }) => retries.length > 0)) return "it needed a retry last time";
  if (result.tests.some(({ skipReason }) => Object.values(CUT_SHORT).includes(skipReason!)))
    return "it was cut short last time";
  if (written + updated + removed > 0) return "it changed snapshots last time";
  return usage?.leftChanged && `it left ${relativeTo(run.root, usage.leftChanged)} changed last time`;
}

/** Logs are left out: they can be large, and may hold secrets. */
export const keptPartOf = ({ file, project, durationMs, tests, leaks, snapshots }: FileResult): FileResult => ({
  ...{ file, project, durationMs, leaks, snapshots },
  tests: tests.map((test) => ({ ...test, location: undefined, output: NO_OUTPUT })),
  errors: [],
  output: NO_OUTPUT,
});

const verdictsOf = ({ tests }: FileResult): string[] =>
  tests.map(
    ({ names, status }) =>
      `"${names.join(" › ")}" ${status === "todo" ? "is to do" : `has ${status === "skipped" ? "been skipped" : status}`}`,
  );

/** How a result that would have been reused differs from the real one, if it does. */
export function differenceBetween(kept: FileResult, real: FileResult): string | undefined {
  if (real.errors.length > 0) return "it has failed outside its tests";
  const [before, after] = [verdictsOf(kept), verdictsOf(real)];
  const known = new Set(before);
  const added = after.find((each) => !known.has(each));
  if (added) return added;
  return before.toSorted().join() === after.toSorted().join() ? undefined : "it has other tests";
}
