// A run as a flat list of cases, so that every reporter names and counts the same things.
import { type Failure, plainFailure } from "../explain/failure.ts";
import type { FileResult, NamedFailure, Output, Rerun, RunEvent, RunFinished, TestResult } from "../runner/events.ts";
import { type Diagnosis, causeIdOf } from "../runner/findings.ts";
import { isFlaky } from "../runner/verdict.ts";
import { byCodePoint, counted } from "../system/words.ts";

export interface Case extends TestResult {
  /** Empty for a failure that belongs to no file. */
  file: string;
  project?: string;
  /** False for a failure outside any test. */
  isTest: boolean;
  /** The run wrote snapshots for its file, and an inline one moves the lines below it. */
  mayHaveMoved?: boolean;
  /** It did not run: the result is that of an earlier run. */
  reused?: true;
  diagnosis?: Diagnosis;
  rerun?: Rerun;
}

const NO_OUTPUT: Output = { chunks: [], dropped: 0 };

export function caseOfError(file: string, { names, failure, repeats }: NamedFailure, output = NO_OUTPUT): Case {
  return {
    file,
    isTest: false,
    names,
    status: "failed",
    durationMs: 0,
    tags: [],
    location: failure.location,
    failures: [failure],
    retries: [],
    repeats,
    output,
  };
}

export function casesOf({ file, project, tests, errors, output, snapshots, reused }: FileResult): Case[] {
  const mayHaveMoved = snapshots && snapshots.written + snapshots.updated > 0;
  return [
    ...errors.map((error, index) => ({ ...caseOfError(file, error, index === 0 ? output : NO_OUTPUT), project })),
    ...tests.map((test) => ({ ...test, file, project, isTest: true, mayHaveMoved, reused })),
  ];
}

export const casesOfRunErrors = ({ errors }: RunFinished): Case[] =>
  errors.map((error) => caseOfError("", error, NO_OUTPUT));

/** For formats that have no other way to say that a run was cut short or found nothing. */
export function casesOfOutcome(event: RunFinished): Case[] {
  const { outcome, unfinishedFiles } = event;
  const texts: Partial<Record<RunFinished["outcome"], string>> = {
    interrupted: `The run was interrupted, with ${counted(unfinishedFiles.length, "file")} unfinished.`,
    "no-tests": "No tests were found.",
  };
  const text = texts[outcome];
  const ending =
    text === undefined
      ? []
      : [caseOfError("", { names: [outcome], failure: plainFailure("usage", "Incomplete run", text) }, NO_OUTPUT)];
  return [...casesOfRunErrors(event), ...ending];
}

/** A case's failures, or a pointer to the one that it depends on. */
export function failuresOf({ failures, failedThrough }: TestResult): Failure[] {
  return failures.length > 0 || !failedThrough
    ? failures
    : [plainFailure("error", "Failed", `The test failed because ${failedThrough} did.`)];
}

/** For a test that passed on retry, those of its first attempt. */
export const failuresToDiagnose = (test: TestResult): Failure[] => (isFlaky(test) ? test.retries[0]! : test.failures);

/** A file as reports name it, so that its results in two projects can be told apart. */
export const fileTitleOf = ({ file, project }: Pick<Case, "file" | "project">): string =>
  project ? `[${project}] ${file}` : file;

export const titleOf = (each: Pick<Case, "file" | "project" | "names">): string =>
  [fileTitleOf(each), ...each.names].filter(Boolean).join(" › ");

const keyOf = ({ file, project, names }: Pick<Case, "file" | "project" | "names">, cause: string): string =>
  JSON.stringify([project, file, names, cause]);

/** Keeps the results of a run, in an order that does not depend on the number of workers. */
export class Results {
  readonly #files: FileResult[] = [];

  readonly #diagnoses = new Map<string, Diagnosis>();

  #rerun: Rerun | undefined;

  add(event: RunEvent): void {
    if (event.type === "run-started") this.#rerun = event.rerun;
    if (event.type === "diagnosis") this.#diagnoses.set(keyOf(event.diagnosis, event.diagnosis.cause), event.diagnosis);
    if (event.type === "file-finished") this.#files.push(event.result);
  }

  get files(): FileResult[] {
    return this.#files.toSorted((a, b) => byCodePoint(a.project ?? "", b.project ?? "") || byCodePoint(a.file, b.file));
  }

  /** With their diagnoses. */
  casesOf(result: FileResult): Case[] {
    const diagnosed = (each: Case): Case => ({
      ...each,
      rerun: this.#rerun,
      diagnosis: this.#diagnoses.get(keyOf(each, causeIdOf(failuresToDiagnose(each)))),
    });
    return casesOf(result).map((each) => (each.failures.length + each.retries.length > 0 ? diagnosed(each) : each));
  }

  get cases(): Case[] {
    return this.files.flatMap((result) => this.casesOf(result));
  }
}
