// A worker's part in an experiment: it serves other versions of files, runs chosen tests, and reports what it saw.
import { type Experiment, type Observations, testKey } from "../../runner/experiment.ts";
import { servedStandIns, setStandIns, standIns } from "../../system/stand-ins.ts";

import type { FileContext } from "../run/file-context.ts";
import type { Test } from "../run/tree.ts";
import { guardWorkTree, oldFileObservations } from "./old-files.ts";
import { sketchState } from "./state.ts";
import { ThrowWatcher } from "./variables.ts";

/** Returns whether files now read otherwise than they did. */
export function useStandIns(experiment: Experiment | undefined): boolean {
  const given = Object.entries(experiment?.standIns ?? {});
  if (given.length + standIns.size === 0) return false;
  setStandIns(given);
  guardWorkTree(experiment?.workTree);
  return true;
}

const keysOfTests = (): Map<Test, string> => new Map();

/** It may be called again, for tests that have been declared since. */
export function keepChosenTests(file: FileContext): void {
  const chosen = file.settings.experiment?.tests;
  if (!chosen) return;
  const keys = file.state(keysOfTests);
  const [wanted, taken] = [new Set(chosen), new Set(keys.values())];
  for (const test of file.root.tests.filter(({ isSelected }) => isSelected)) {
    for (let twins = 0; !keys.has(test); twins++) {
      const key = testKey(test.names, twins);
      if (taken.size < taken.add(key).size) keys.set(test, key);
    }
    test.isSelected = wanted.has(keys.get(test)!);
  }
}

/** Returns what ends the observation. */
export function observe(file: FileContext, { stateBefore, variablesAt }: Experiment): () => Observations {
  const seen: Omit<Observations, "served"> = {};
  const watcher = variablesAt && new ThrowWatcher(file, variablesAt);
  file.onThrown = (thrown) => (seen.frames = watcher?.framesAt(thrown) ?? seen.frames);
  file.beforeBody = ({ names }) => {
    if (JSON.stringify(names) === JSON.stringify(stateBefore)) seen.state = sketchState(file);
  };
  return () => {
    watcher?.close();
    return {
      ...seen,
      ...oldFileObservations(),
      served: [...servedStandIns],
      hasChildren: file.inputs.isBlindTo("program", "thread"),
    };
  };
}
