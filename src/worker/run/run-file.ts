// One file from start to end: set-up, loading, tests, pending work.
import { plainFailure } from "../../explain/failure.ts";
import { describeThrown } from "../../explain/thrown.ts";
import { clearInterval, setInterval } from "../../system/clock.ts";
import { stopwatch } from "../../system/stopwatch.ts";
import { defer } from "../../system/values.ts";
import { ownTime } from "../ask.ts";
import { finishCollecting } from "./declare.ts";
import type { Adapter } from "../adapter.ts";
import { type FileContext, isAbandon } from "./file-context.ts";
import { whenStuck } from "./idle.ts";
import { note, report } from "../journal.ts";
import { hasStartedWork, nextTurn, untracked } from "../observe/resources.ts";
import { remarksOn } from "./remarks.ts";
import { suiteRunnerOf } from "./run-suite.ts";
import { reportUnrun } from "./run-test.ts";
import { isFiltered, selectTests } from "./select.ts";
import { waitForDeclarations, waitForPendingWork, waitForProgram } from "./settle.ts";
import { Suite } from "./tree.ts";
import { locationRecordOf } from "./naming.ts";

const HEARTBEAT_MS = 500;

export function beginFileStep({ settings }: FileContext, label: string): void {
  report({ type: "file-step", label, timeout: settings.loadTimeout });
}

/** Fails when loading makes no progress. Each module compiled is progress, so a big import is not cut short. */
async function withinLoadTime(file: FileContext, load: () => Promise<void>): Promise<void> {
  const { loadTimeout, ignoresTimeouts } = file.settings;
  const { compiler } = file.loader;
  let lastProgress = ownTime();
  const noteProgress = (): void =>
    report({ type: "file-step", label: "Loading the file", timeout: loadTimeout, isLoading: true });
  noteProgress();
  compiler.onCompile = () => {
    if (ownTime() - lastProgress < HEARTBEAT_MS) return;
    lastProgress = ownTime();
    noteProgress();
  };
  const stalled = defer();
  const giveUp = (name: string, message: string): void => stalled.reject(Object.assign(new Error(message), { name }));
  const waiting = "A top-level await or an async describe block is still waiting";
  const check = (): void => {
    if (file.running.size > 0) lastProgress = ownTime();
    if (ignoresTimeouts || ownTime() - lastProgress < loadTimeout) return;
    giveUp(
      "Timed out",
      `Loading did not finish within ${loadTimeout} ms. ${waiting}. To allow more time, set loadTimeout.`,
    );
  };
  const timer = loadTimeout > 0 ? untracked(() => setInterval(check, Math.min(HEARTBEAT_MS, loadTimeout))) : undefined;
  const stopWatching =
    timer || ignoresTimeouts
      ? undefined
      : whenStuck(() => giveUp("Stuck", `Loading can never finish. ${waiting}, and nothing is left to settle it.`));
  try {
    await Promise.race([load(), stalled.promise]);
  } finally {
    clearInterval(timer);
    stopWatching?.();
    compiler.onCompile = undefined;
  }
}

async function collect(file: FileContext, adapter: Adapter, adopt: () => void): Promise<boolean> {
  const { loader, settings } = file;
  try {
    await withinLoadTime(file, async () => {
      if (adapter.load) return adapter.load(file, adopt);
      loader.hooks.registerEarlyHooks();
      await adapter.prepare(file, adopt);
      stopwatch?.switchTo("linking");
      if (adapter.toolchain) note({ type: "variant", variant: adapter.toolchain.variant });
      for (const setup of settings.setup)
        await adapter.onSetup(file, await loader.importFile(setup, settings.isolate === "none"));
      await (adapter.declare?.(file) ?? loader.importFile(file.path, settings.isolate === "none"));
      await finishCollecting(file.root);
    });
    return true;
  } catch (error) {
    file.onThrown?.(error);
    if (isAbandon(error)) return false;
    const failure = describeThrown(error);
    file.addError(["loading"], { ...failure, sections: [...failure.sections, ...remarksOn(file, error)] });
    return false;
  } finally {
    file.isCollecting = false;
  }
}

function explainEmptyFile(file: FileContext): void {
  const { rules, allowsEmptyFiles } = file.settings;
  if (rules.failsEmptyFiles && !allowsEmptyFiles && !file.hasErrors) {
    file.addError(
      ["loading"],
      plainFailure(
        "usage",
        "No tests",
        "The file declares no test. Add one, exclude the file, or use --pass-with-no-tests.",
      ),
    );
  }
  if (
    rules.warnsOfLoneRootHooks &&
    file.settings.isolate !== "none" &&
    file.settings.setup.length === 0 &&
    Object.values(file.root.hooks).flat().length > 0
  ) {
    file.warn(
      `${file.path} has root hooks and no tests. Files are isolated, so its hooks reach no other file: load it with --setup.`,
    );
  }
}

function failEmptySuites(file: FileContext): void {
  const isEmpty = (suite: Suite): boolean => suite.tests.length === 0 && !suite.inherited("mode") && !suite.brokenBy;
  for (const suite of file.root.descendants) {
    if (!(suite instanceof Suite) || !isEmpty(suite) || suite.children.length > 0) continue;
    const text = "The suite declares no test. Add one, mark it with .todo, or use --pass-with-no-tests.";
    file.addError(
      [...suite.names, "describe block"],
      plainFailure("usage", "No tests", text, suite.locationIn(file.path)),
    );
  }
}

function list(file: FileContext): void {
  for (const test of file.root.tests.filter(({ isSelected }) => isSelected)) {
    const mode = test.inherited("mode");
    reportUnrun(test, mode === "todo" ? "todo" : mode ? "skipped" : "passed", {});
    note({ type: "location", id: test.id, location: test.locationIn(file.path) });
  }
}

/** node:test runs synchronous tests back to back, ahead of what loading set off, such as a server's start. */
function keepAheadOfLoadWork(file: FileContext): void {
  // A retry needs each stray error to come to light before the verdict.
  file.isAheadOfLoadWork = file.mayDeclareLate && file.settings.retry === 0 && hasStartedWork();
  if (file.isAheadOfLoadWork) void nextTurn().then(() => (file.isAheadOfLoadWork = false));
}

/** Runs the tests, those declared late too, and the last hooks. Returns whether the file's work has all ended. */
async function runToEnd(file: FileContext, isLoaded: boolean): Promise<boolean> {
  const { root } = file;
  const runner = suiteRunnerOf(file);
  let declared = 0;
  const hasNewTests = (): boolean => isLoaded && root.children.length > declared;
  const hasMore = (): boolean => hasNewTests() || runner.needsTearDown(root);
  keepAheadOfLoadWork(file);
  for (;;) {
    file.isPastTests = false;
    while (hasNewTests()) {
      declared = root.children.length;
      await runner.runDeclared();
    }
    await runner.tearDown(root);
    if (isLoaded && file.mayDeclareLate) await waitForDeclarations(file, hasMore);
    if (file.programTimeout !== undefined) await waitForProgram(file, file.programTimeout);
    if (hasMore()) continue;
    for (const step of file.afterTests.splice(0)) step();
    file.isPastTests = true;
    stopwatch?.switchTo("cleaning up");
    const isIdle = await waitForPendingWork(file);
    if (hasMore()) continue;
    const last = file.whenIdle.shift();
    if (!last || !isIdle) return isIdle;
    try {
      last();
    } catch (error) {
      file.fail(error, "at the end of the file");
    }
  }
}

/** Returns whether the file's work has all ended. */
export async function runFile(file: FileContext, adapter: Adapter, adopt: () => void): Promise<boolean> {
  const { root, task, settings } = file;
  const isLoaded = await collect(file, adapter, adopt);
  for (const test of task.resume ? root.tests : [])
    if (task.resume!.unlocated.includes(test.id)) note(locationRecordOf(file, test));
  if (file.settings.listsOnly) {
    selectTests(file);
    list(file);
    return false;
  }
  note({ type: "file-step", label: "Code outside any test", timeout: file.settings.loadTimeout });
  const isIdle = await runToEnd(file, isLoaded);
  if (isLoaded && root.children.length === 0) explainEmptyFile(file);
  // A suite that a filter leaves out is not judged.

  if (isLoaded && settings.rules.failsEmptySuites && !settings.allowsEmptyFiles && !isFiltered(file))
    failEmptySuites(file);
  return isIdle;
}
