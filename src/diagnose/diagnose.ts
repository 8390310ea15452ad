// Finds out by experiment why the failures of a run happened, within a budget of time.
import { hideSecrets, hideTokens } from "../explain/secrets/hide.ts";
import { type Case, casesOf, failuresToDiagnose } from "../report/cases.ts";
import { groupByCause } from "../report/causes.ts";
import type { RunEvent } from "../runner/events.ts";
import { type Diagnosis, type FrameVariables, type SourceLine, causeIdOf } from "../runner/findings.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { now } from "../system/clock.ts";
import { lazy, messageOf } from "../system/values.ts";
import { byCodePoint, counted } from "../system/words.ts";
import { commitOf } from "./work-tree-diff.ts";
import { History } from "./history.ts";
import { Investigation } from "./investigation.ts";
import { Lab, type RanFile, Stopped } from "./lab.ts";
import { Subject } from "./subject.ts";

/** Many failures would otherwise each get too little time to find anything. */
const LEAST_SHARE = 1 / 3;
const MORE_TIME = "--diagnose-timeout allows more.";

export interface DiagnosisRequest {
  root: string;
  run: RanFile[];
  /** Zero means none. */
  budgetMs: number;
  since: string | undefined;
  signal: AbortSignal;
  emit(event: RunEvent): void;
}

async function openHistory({ root, since, emit }: DiagnosisRequest): Promise<History | undefined> {
  try {
    const head = commitOf(root, undefined);
    const history = head === undefined ? undefined : new History(root, head);
    await history?.diffFrom(commitOf(root, since)!);
    return history;
  } catch (error) {
    emit({ type: "warning", message: `The diagnosis goes without git's history: ${messageOf(error)}` });
    return undefined;
  }
}

/** A token can also be where no value is, such as in the key of an object. */
const withoutTokens = <T extends Pick<FrameVariables, "variables">>(holder: T): T => ({
  ...holder,
  variables: holder.variables.map(({ name, value }) => ({ name, value: hideTokens(value) })),
});

const withoutLiterals = (line: SourceLine): SourceLine => ({ ...line, text: hideSecrets(line.text, true) });

const withoutSecrets = ({ frames, caught, standstill, polluter, ...found }: Diagnosis): Diagnosis => ({
  ...found,
  polluter: polluter && { ...polluter, leftBehind: polluter.leftBehind.map(hideTokens) },
  frames: frames?.map(withoutTokens),
  caught: caught?.map(withoutTokens),
  standstill: standstill && {
    responses: standstill.responses?.map((each) => hideSecrets(each)),
    awaits: standstill.awaits.map(withoutLiterals),
    promise: standstill.promise && withoutLiterals(standstill.promise),
  },
});

/** Tests that failed come before those that passed on retry. */
function casesToDiagnose(run: RanFile[]): (Case & { ran: RanFile })[] {
  return run
    .flatMap((ran) => casesOf(ran.result).map((each) => ({ ...each, ran, failures: failuresToDiagnose(each) })))
    .filter(({ failures }) => failures[0]?.origin !== "flaky")
    .toSorted((a, b) => Number(b.status === "failed") - Number(a.status === "failed"));
}

async function diagnoseEach(lab: Lab, request: DiagnosisRequest): Promise<void> {
  const { signal, emit } = request;
  // In the order of the report, so that each cause is diagnosed on the test under which it is explained.
  const run = request.run.toSorted(
    ({ result: a }, { result: b }) => byCodePoint(a.project ?? "", b.project ?? "") || byCodePoint(a.file, b.file),
  );
  const groups = groupByCause(casesToDiagnose(run));
  const since =
    request.since === undefined ? undefined : { ref: request.since, commit: commitOf(request.root, request.since)! };
  const { end } = lab;
  const history = lazy(() => openHistory(request));
  let done = 0;
  for (const [failed, ...others] of groups) {
    if (signal.aborted || now() >= end) break;
    lab.deadline = now() + (end - now()) * Math.max(LEAST_SHARE, 1 / (groups.length - done));
    const { file, project, names } = failed;
    const found: Diagnosis = { file, project, names, cause: causeIdOf(failed.failures), notes: [] };
    const investigation = new Investigation(new Subject(lab, failed.ran, failed), found, {
      run,
      others: others.map((each) => new Subject(lab, each.ran, each)),
      history,
      since,
      onStep: (step) =>
        emit({ type: "diagnosing", file, project, names, step, number: done + 1, count: groups.length }),
    });
    try {
      await investigation.run();
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      found.notes.push(
        signal.aborted
          ? `Stopped while ${investigation.step}.`
          : `Time ran out while ${investigation.step}. ${MORE_TIME}`,
      );
    }
    emit({ type: "diagnosis", diagnosis: withoutSecrets(found) });
    done++;
  }
  const reason = signal.aborted ? "the diagnosis was stopped." : `time ran out. ${MORE_TIME}`;
  if (done < groups.length)
    emit({
      type: "warning",
      message: `${counted(groups.length - done, "failure")} went without a diagnosis, as ${reason}`,
    });
}

export async function diagnose(workspace: Workspace, request: DiagnosisRequest): Promise<void> {
  const lab = new Lab(workspace, request.signal, request.budgetMs > 0 ? now() + request.budgetMs : Infinity);
  try {
    await diagnoseEach(lab, request);
  } finally {
    await lab.close();
  }
}
