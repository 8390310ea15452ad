// Folds a file's journal into its result, across as many workers as the file takes.
import type { Failure, Location } from "../explain/failure.ts";
import { getOrCreate } from "../system/values.ts";
import { CUT_SHORT, type FileResult, type NamedFailure, type Output, type TestResult } from "./events.ts";
import type { JournalRecord, Resume } from "./protocol.ts";
import { Log } from "./log.ts";
import type { LogStore } from "./log-store.ts";

/** Once a file's passing tests have written this much, the output of further passing tests is dropped. */
const PASSING_OUTPUT_CAP = 200_000;

type RecordOf<Type extends JournalRecord["type"]> = Extract<JournalRecord, { type: Type }>;

/** What the worker is busy with, and until when it may be. */
export interface Activity {
  started: RecordOf<"test" | "hook"> | undefined;
  label: string;
  isLoading?: boolean;
  timeout: number;
  /** On the watchdog's clock. */
  since: number;
}

const emptyOutput = (): Output => ({ chunks: [], dropped: 0 });

const isInside = (id: string, outer: string): boolean => id.startsWith(`${outer}/`);
const topLevelOf = (id: string): string => id.split("/", 1)[0]!;

function byPosition(a: string, b: string): number {
  const [left, right] = [a.split(/[./]/), b.split(/[./]/)];
  const index = left.findIndex((part, position) => part !== right[position]);
  return index < 0 || index >= right.length ? left.length - right.length : Number(left[index]) - Number(right[index]);
}

export interface TestListener {
  onTestStart(test: TestResult, attempt: number): void;
  onTestEnd(test: TestResult): void;
}

export class ResultBuilder {
  /** Milliseconds that the watchdog has counted. */
  clock = 0;
  done: RecordOf<"done"> | undefined;
  dying: RecordOf<"dying"> | undefined;
  variant: string | undefined;
  finishedCount = 0;
  readonly warnings: string[] = [];
  hasSavedSnapshots = false;
  readonly #tests = new Map<string, TestResult>();
  readonly #logs = new Map<object, Log>();
  readonly #finished = new Set<string>();
  readonly #running = new Map<string, Activity>();
  readonly #file: Omit<FileResult, "file" | "durationMs" | "tests"> = { errors: [], leaks: [], output: emptyOutput() };
  readonly #resume: Pick<Resume, "attemptsUsed" | "brokenSuites" | "isSerial"> = {
    attemptsUsed: {},
    brokenSuites: [],
    isSerial: false,
  };
  #fileStep: Activity;
  #leftover: string | undefined;
  #unsettled: string[] = [];
  #passingOutput = 0;
  #hasDied = false;
  /** A death among concurrent tests, which stands unless running them one by one finds the culprit. */
  #unattributed: NamedFailure | undefined;

  constructor(
    private readonly startTimeout: number,
    private readonly listener?: TestListener,
    private readonly store?: LogStore,
  ) {
    this.#fileStep = this.#startingUp();
  }

  #startingUp(): Activity {
    return { started: undefined, label: "Starting the worker", timeout: this.startTimeout, since: this.clock };
  }

  get failedCount(): number {
    return [...this.#tests.values()].filter(({ failures, status }) => failures.length > 0 || status === "failed")
      .length;
  }

  /** The innermost things that are running. */
  get activities(): Activity[] {
    const ids = [...this.#running.keys()];
    return ids.length === 0
      ? [this.#fileStep]
      : ids.filter((id) => !ids.some((other) => isInside(other, id))).map((id) => this.#running.get(id)!);
  }

  #logOf(id: string | undefined): Log {
    const owner = (id === undefined ? undefined : this.#tests.get(id)) ?? this.#file;
    return getOrCreate(this.#logs, owner, () => Log.from(owner.output));
  }

  addOutput(id: string | undefined, stream: "stdout" | "stderr", text: string): void {
    this.#logOf(id).add(stream, text);
  }

  /** Late output opens it again. */
  #closeLog(owner: { output: Output }): void {
    const output = this.#logs.get(owner)?.toOutput();
    if (output) owner.output = this.store?.keep(output) ?? output;
    this.#logs.delete(owner);
  }

  #withOutput<T extends { output: Output }>(owner: T): T {
    this.#closeLog(owner);
    return owner;
  }

  #finalOf(test: TestResult): TestResult {
    return test.failures.length > 0 ? { ...this.#withOutput(test), status: "failed" } : this.#withOutput(test);
  }

  #addError(error: NamedFailure): void {
    // A resumed file loads again, and may fail again in the same way.
    const isSame = ({ names, failure }: NamedFailure): boolean =>
      names.join() === error.names.join() && JSON.stringify(failure) === JSON.stringify(error.failure);
    if (!this.#file.errors.some(isSame)) this.#file.errors.push(error);
  }

  #startTest(record: RecordOf<"test">): void {
    const { id, publicId, names, tags, attempt } = record;
    const test = getOrCreate(this.#tests, id, (): TestResult => ({
      id: publicId,
      names,
      status: "passed",
      durationMs: 0,
      tags,
      failures: [],
      retries: [],
      output: emptyOutput(),
    }));
    if (this.#hasDied || attempt > 0)
      for (const other of this.#tests.keys()) if (isInside(other, id)) this.#tests.delete(other);
    if (attempt > test.retries.length) test.retries.push(test.failures);
    test.failures = [];
    this.#finished.delete(id);
    this.listener?.onTestStart(test, attempt);
  }

  #endTest(
    test: TestResult,
    { id, status = "passed", durationMs = 0, skipReason, failedThrough }: RecordOf<"end">,
  ): void {
    // Attempts that died with their worker have left their time here.
    const total = durationMs + (test.retries.length > 0 ? test.durationMs : 0);
    Object.assign(
      test,
      { status, durationMs: total },
      skipReason && { skipReason },
      failedThrough && { failedThrough },
    );
    this.#finished.add(id);
    this.finishedCount++;
    const output = this.#logs.get(test)?.toOutput();
    const size = output && status === "passed" ? this.#logs.get(test)!.size : 0;
    if (size > 0 && (this.#passingOutput += size) > PASSING_OUTPUT_CAP) {
      test.output = { chunks: [], dropped: output!.dropped + size };
      this.#logs.delete(test);
    }
    this.#closeLog(test);
    this.listener?.onTestEnd(this.#finalOf(test));
  }

  apply(record: JournalRecord): void {
    const since = this.clock;
    const test = "id" in record && record.id !== undefined ? this.#tests.get(record.id) : undefined;
    switch (record.type) {
      case "file-step":
        this.#fileStep = { ...record, started: undefined, since };
        break;
      case "variant":
        this.variant = record.variant;
        break;
      case "test":
      case "hook":
        if (record.type === "test") this.#startTest(record);
        this.#running.set(record.id, {
          started: record,
          label: record.type === "test" ? "The test" : `The ${record.names.at(-1)}`,
          timeout: record.timeout,
          since,
        });
        this.#leftover = undefined;
        break;
      case "step":
        Object.assign(this.#running.get(record.id) ?? {}, { label: record.label, timeout: record.timeout, since });
        break;
      case "end":
        this.#running.delete(record.id);
        for (const [id, activity] of this.#running) if (isInside(record.id, id)) activity.since = since;
        this.#fileStep.since = since;
        if (test) this.#endTest(test, record);
        break;
      case "location":
        if (test) Object.assign(test, { location: record.location }, record.sharesLine && { sharesLine: true });
        break;
      case "failure":
        (test?.retries[record.attempt] ?? test?.failures)?.push(record.failure);
        break;
      case "remark":
        (test?.retries[record.attempt] ?? test?.failures)?.[record.index]?.sections.push(record.section);
        break;
      case "error":
        return this.#addError(record.error);
      case "output":
        return this.addOutput(record.id, record.stream, record.text);
      case "dropped":
        this.#logOf(record.id).skip(record.count);
        break;
      case "leftover":
        this.#leftover = record.id;
        break;
      case "unsettled":
        this.#unsettled = record.ids;
        break;
      case "dying":
        this.dying = record;
        break;
      case "leak":
        this.#file.leaks.push(record.leak);
        break;
      case "warning":
        this.warnings.push(record.message);
        break;
      case "saving-snapshots":
        this.hasSavedSnapshots = true;
        break;
      case "snapshots":
        this.#file.snapshots = record.counts;
        break;
      case "done":
        this.done = record;
        break;
    }
  }

  #chargeTest({ id, attempt, retriesLeft }: RecordOf<"test">, failure: Failure, durationMs: number): void {
    this.#tests.get(id)!.durationMs += durationMs;
    this.#tests.get(id)!.failures.push(failure);
    if (retriesLeft > 0 && id === topLevelOf(id)) return void (this.#resume.attemptsUsed[id] = attempt + 1);
    this.#finished.add(id);
    this.listener?.onTestEnd(this.#finalOf(this.#tests.get(id)!));
    for (const outer of this.#running.keys()) {
      const test = isInside(id, outer) ? this.#tests.get(outer) : undefined;
      if (test) this.#endTest(test, { type: "end", id: outer, status: "failed", failedThrough: "a subtest" });
    }
  }

  /** A pass is not final while the test's pending work could undo it. That work died unseen, so the test runs again. */
  #reopenUnsettled(): void {
    for (const id of this.#unsettled.splice(0).map(topLevelOf)) {
      const test = this.#tests.get(id)!;
      if (test.status !== "passed" || test.failures.length > 0) continue;
      this.#finished.delete(id);
      this.#resume.attemptsUsed[id] = test.retries.length;
      test.output = emptyOutput();
      this.#logs.delete(test);
    }
  }

  /** Charges a worker's death to whatever caused it. Returns whether the rest of the file can run. */
  charge(explain: (activity: Activity, location: Location | undefined) => Failure): boolean {
    this.#hasDied = true;
    const suspect = this.dying?.id ?? this.#leftover;
    const all = this.activities;
    const named = all.find(({ started }) => started !== undefined && started.id === suspect);
    const activity = named ?? all[0]!;
    const { started } = activity;
    const failure = explain(activity, this.dying?.location);
    const finishedSuspect = suspect !== undefined && this.#finished.has(suspect) ? this.#tests.get(suspect) : undefined;
    let canResume = true;
    if (finishedSuspect)
      finishedSuspect.failures.push({
        ...failure,
        origin: "leftover-work",
        context: "in code that the test left running after it had finished",
      });
    else if (!named && all.length > 1 && !this.#resume.isSerial) {
      this.#unattributed = { names: ["concurrent tests"], failure };
      this.#resume.isSerial = true;
    } else if (started?.type === "test") this.#chargeTest(started, failure, this.clock - activity.since);
    else if (started) {
      this.#addError({ names: started.names, failure });
      // A set-up hook would kill the next worker too. A clean-up hook is not run again, as its tests are done.
      if (started.isSetUp) this.#resume.brokenSuites.push(started.suite);
    } else {
      this.#addError({ names: [activity.isLoading ? "loading" : "outside any test"], failure });
      canResume = false;
    }
    if (named || all.length === 1) this.#unattributed = undefined;
    if (canResume) this.#reopenUnsettled();
    this.#running.clear();
    this.#fileStep = this.#startingUp();
    this.#leftover = this.dying = undefined;
    return canResume;
  }

  get resume(): Resume {
    const unlocated = [...this.#tests]
      .filter(([, test]) => test.failures.length > 0 && !test.location)
      .map(([id]) => id);
    const finished = [...this.#finished];
    const hasFailed = (test?: TestResult): boolean => test?.status === "failed" || Boolean(test?.failures.length);
    return { ...this.#resume, finished, failed: finished.filter((id) => hasFailed(this.#tests.get(id))), unlocated };
  }

  /** A test that began and never ended has failed, unless the run was interrupted. */
  result(file: string, durationMs: number, isInterrupted: boolean): FileResult {
    const tests = [...this.#tests]
      .toSorted(([a], [b]) => byPosition(a, b))
      .flatMap(([id, unfinished]): TestResult[] => {
        const test = this.#finalOf(unfinished);
        if (test.failures.length > 0 || this.#finished.has(id)) return [test];
        return [
          isInterrupted
            ? { ...test, status: "skipped", skipReason: CUT_SHORT.interrupted }
            : { ...test, status: "failed", failedThrough: "its worker" },
        ];
      });
    return {
      file,
      durationMs,
      tests,
      ...this.#withOutput(this.#file),
      errors: [...this.#file.errors, ...(this.#unattributed ? [this.#unattributed] : [])],
    };
  }
}
