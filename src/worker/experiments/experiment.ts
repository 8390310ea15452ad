// A worker's part in an experiment: it reports what it saw as the chosen tests ran.
import type { Experiment, Observations } from "../../runner/experiment.ts";
import type { FileContext } from "../run/file-context.ts";
import { sketchState } from "./state.ts";
import { ThrowWatcher } from "./variables.ts";

/** Returns what ends the observation. */
export function observe(file: FileContext, { stateBefore, variablesAt }: Experiment): () => Observations {
  const seen: Observations = {};
  const watcher = variablesAt && new ThrowWatcher(file, variablesAt);
  file.onThrown = (thrown) => (seen.frames = watcher?.framesAt(thrown) ?? seen.frames);
  file.beforeBody = ({ names }) => {
    if (JSON.stringify(names) === JSON.stringify(stateBefore)) seen.state = sketchState(file);
  };
  return () => {
    watcher?.close();
    return seen;
  };
}
