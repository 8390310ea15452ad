// For a test that passes alone: finds what ran before it and breaks it.
import type { Polluter } from "../runner/findings.ts";
import type { StateSketch } from "../runner/experiment.ts";

import { type RanFile, Stopped } from "./lab.ts";
import { leftBehind } from "./left-behind.ts";
import { type Shrunk, shrink } from "./shrink.ts";
import { type Predecessor, type Subject, hasRun } from "./subject.ts";

/** A flaky test must not be able to put the blame on another by chance. */
const CONFIRMATIONS = 4;

const testsOf = (ran: RanFile, tests = ran.result.tests): Predecessor[] =>
  tests.filter(hasRun).map((part) => ({ ran, part }));

/** The tests of its file that may have run before it. */
export function earlierTests({ ran, test }: Subject): Predecessor[] {
  return test ? testsOf(ran, ran.result.tests.slice(0, ran.result.tests.indexOf(test))) : [];
}

/** Ever wider circles of what may have had an effect on it. */
export function contextsOf(subject: Subject, run: RanFile[]): Predecessor[][] {
  const { ran, test } = subject;
  const { startMs, pid } = ran.result.execution!;
  const startOf = ({ result }: RanFile): number => result.execution!.startMs;
  const files = run
    .filter((each) => each !== ran && startOf(each) <= startMs + ran.result.durationMs)
    .toSorted((a, b) => startOf(a) - startOf(b));
  const whole = (each: RanFile): Predecessor => ({ ran: each, part: "whole" });
  // Shuffled and concurrent tests do not run in the order of their declaration.
  const others = test ? testsOf(ran).filter(({ part }) => part !== test) : [];
  const circles = [
    earlierTests(subject),
    others,
    [...files.filter(({ result }) => result.execution!.pid === pid).map(whole), ...others],
    [...files.map(whole), ...others],
  ];
  return circles.filter((circle, index) => circle.length > (circles[index - 1]?.length ?? 0));
}

async function narrowDown(subject: Subject, context: Predecessor[]): Promise<Shrunk<Predecessor>> {
  const breaks = async (items: Predecessor[]): Promise<boolean> => (await subject.after(items)).outcome === "fails";
  const coarse = await shrink(context, breaks);
  if (!coarse.isSmallest || !coarse.items.some(({ part }) => part === "whole")) return coarse;
  const parts = coarse.items.flatMap((each): Predecessor[] =>
    each.part === "whole" ? [{ ...each, part: "loading" }, ...testsOf(each.ran)] : [each],
  );
  const fine = await shrink(parts, breaks);
  return fine.isSmallest ? fine : coarse;
}

function commandFor({ ran, test }: Subject, culprits: Predecessor[]): string[] {
  const { isolate, seed } = ran.settings;
  const all = [...new Set([...culprits.map((each) => each.ran).filter((each) => each !== ran), ran])];
  const tests = [...culprits.map(({ part }) => part), test ?? "whole"];
  const ids = tests.flatMap((each) => (typeof each === "object" ? each.id! : []));
  return [
    ...all.map(({ result: { file } }) => (file.startsWith("-") ? `./${file}` : file)),
    ...(tests.includes("whole") ? [] : [...new Set(ids)].map((id) => `--test=${id}`)),
    ...new Set(all.flatMap(({ result: { project } }) => (project ? `--project=${project}` : []))),
    ...(all.length > 1 ? ["--workers=1", `--isolate=${isolate}`] : []),
    ...(seed === undefined ? [] : [`--shuffle=${seed}`]),
  ];
}

/** Gives the states in which the test started with and without them, or nothing if the outcome did not follow them. */
async function confirm(subject: Subject, culprits: Predecessor[]): Promise<[StateSketch[], StateSketch[]] | undefined> {
  const [clean, polluted]: [StateSketch[], StateSketch[]] = [[], []];
  for (let round = 0; round < CONFIRMATIONS; round++) {
    // Two of each show what differs by itself, such as a time.
    const probe = round < 2 && subject.test ? { stateBefore: subject.test.names } : {};
    try {
      const [after, alone] = [await subject.after(culprits, probe), await subject.after([], probe)];
      if (after.outcome !== "fails" || alone.outcome !== "passes") return undefined;
      if (after.observations.state) polluted.push(after.observations.state);
      if (alone.observations.state) clean.push(alone.observations.state);
    } catch (error) {
      if (!(error instanceof Stopped) || round === 0) throw error;
      break;
    }
  }
  return [clean, polluted];
}

export async function findPolluter(
  subject: Subject,
  context: Predecessor[],
): Promise<{ polluter: Polluter; culprits: Predecessor[] } | undefined> {
  const { items: culprits, isSmallest } = await subject.lab.leavingTime(() => narrowDown(subject, context));
  const states = await confirm(subject, culprits);
  if (!states) return undefined;
  const named = culprits.map(({ ran: { result }, part }) => ({
    file: result.file,
    project: result.project,
    names: typeof part === "object" ? part.names : [],
    id: typeof part === "object" ? part.id : undefined,
  }));
  return {
    culprits,
    polluter: {
      culprits: named,
      isSmallest,
      command: commandFor(subject, culprits),
      leftBehind: leftBehind(...states),
    },
  };
}
