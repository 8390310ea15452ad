// One failure under diagnosis: how to run it after a choice of what came before, and how to tell that it is back.
import type { Failure } from "../explain/failure.ts";
import type { Case } from "../report/cases.ts";
import { causeOf } from "../report/causes.ts";
import type { FileResult, TestResult } from "../runner/events.ts";
import { type Observations } from "../runner/experiment.ts";
import type { CopyOutcome } from "./copy/disposable-copy.ts";
import type { Lab, Probe, RanFile, Step } from "./lab.ts";

export type Outcome = "passes" | "fails" | "fails otherwise" | "does not run";

/** What may have run before it: a test, a whole file, or what a file does outside its tests. */
export interface Predecessor {
  ran: RanFile;
  part: TestResult | "whole" | "loading";
}

export interface Trial {
  outcome: Outcome;
  failures: Failure[];
  /** It failed with the same values too. */
  isExact: boolean;
  observations: Observations;
  inCopy?: CopyOutcome;
}

export const hasRun = ({ status, failedThrough }: TestResult): boolean =>
  status === "passed" || (status === "failed" && (failedThrough ?? "a subtest") === "a subtest");

function lineOf({ sections }: Failure): string | undefined {
  for (const section of sections) {
    if (section.type === "source") return section.parts.map(({ text }) => text).join("");
    if (section.type === "code-frame") return section.lines[section.line - section.firstLine]?.trim();
  }
  return undefined;
}

const withoutNumbers = (text: string): string => text.replace(/\d+/g, "");

/** Values may differ from try to try, and lines move when a part of a change is left out. */
function isLike(a: Failure, b: Failure, haveLinesMoved: boolean): boolean {
  if (a.kind !== b.kind || a.title !== b.title || a.location?.file !== b.location?.file) return false;
  const saysTheSame = withoutNumbers(a.summary) === withoutNumbers(b.summary);
  if (!a.location || !b.location) return saysTheSame;
  return haveLinesMoved ? saysTheSame || (lineOf(a) ?? 0) === lineOf(b) : a.location.line === b.location.line;
}

export class Subject {
  /** Absent for a failure outside tests, for which the whole file runs. */
  readonly test: TestResult | undefined;
  readonly failure: Failure;

  constructor(
    readonly lab: Lab,
    readonly ran: RanFile,
    readonly failed: Case,
  ) {
    this.test = ran.result.tests.find(({ failures, retries }) => [failures, retries[0]].includes(failed.failures));
    this.failure = failed.failures[0]!;
  }

  #stepsAfter(predecessors: Predecessor[]): Step[] {
    const own: Predecessor = { ran: this.ran, part: this.test ?? "whole" };
    const steps = new Map<RanFile, Step>();
    for (const { ran, part } of [...predecessors.filter((each) => each.ran !== this.ran), ...predecessors, own]) {
      const { tests = [] } = steps.get(ran) ?? {};
      const added = typeof part === "object" ? [part.id!] : [];
      steps.set(ran, { ran, tests: part === "whole" ? undefined : [...tests, ...added] });
    }
    return [...steps.values()];
  }

  /** Those of the subject, or nothing if it did not run. */
  #failuresIn({ tests, errors }: FileResult): Failure[] | undefined {
    if (!this.test) return errors.map(({ failure }) => failure);
    const test = tests.find(({ id }) => id === this.test!.id);
    if (!test || !hasRun(test) || (test.status === "failed" && test.failures.length === 0)) return undefined;
    return test.status === "failed" ? test.failures : (test.retries[0] ?? []);
  }

  async after(predecessors: Predecessor[], probe: Probe = {}): Promise<Trial> {
    const { result, observations, inCopy } = await this.lab.run(this.#stepsAfter(predecessors), probe);
    const failures = result && this.#failuresIn(result);
    const haveLinesMoved = probe.old !== undefined || this.failed.mayHaveMoved === true;
    const isBack = failures?.some((each) => isLike(this.failure, each, haveLinesMoved));
    const isExact = failures?.some((each) => causeOf([each]) === causeOf([this.failure])) ?? false;
    const outcome = !failures ? "does not run" : isBack ? "fails" : failures.length > 0 ? "fails otherwise" : "passes";
    return { outcome, failures: failures ?? [], isExact, observations, inCopy };
  }
}
