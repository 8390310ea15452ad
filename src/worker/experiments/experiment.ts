// A worker's part in an experiment: it reports what it saw as the chosen tests ran.
import type { Experiment, Observations } from "../../runner/experiment.ts";
import { toPosix } from "../../system/files.ts";
import type { FileContext } from "../run/file-context.ts";
import { AwaitWatcher } from "./awaits.ts";
import { ResponseWatcher } from "./responses.ts";
import { sketchState } from "./state.ts";
import { ThrowWatcher } from "./variables.ts";

function packagesOf(file: FileContext): string[] {
  const nameIn = ([id]: [string, unknown]): string | [] =>
    /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(toPosix(id))?.[1] ?? [];
  return [...new Set([...file.loadedModules()].flatMap(nameIn))];
}

/** Returns what ends the observation. */
export function observe(
  file: FileContext,
  { stateBefore, variablesAt, followsAwaits }: Experiment,
): () => Observations {
  const seen: Observations = {};
  const watcher = variablesAt && new ThrowWatcher(file, variablesAt);
  file.onThrown = (thrown) => (seen.frames = watcher?.framesAt(thrown) ?? seen.frames);
  const awaits = followsAwaits ? new AwaitWatcher() : undefined;
  const responses = followsAwaits ? new ResponseWatcher() : undefined;
  file.beforeAttempt.push(() => watcher?.caught.clear());
  file.onFailure = (attempt, { kind }) => {
    seen.caught = watcher?.caught.apartFrom(attempt.lastThrown);
    if (kind !== "timeout" || !awaits) return;
    const standstill = { awaits: [], ...awaits.standstillOf(attempt, file.path), responses: responses!.unended };
    seen.standstill = standstill.awaits.length + standstill.responses.length > 0 ? standstill : undefined;
  };
  file.beforeBody = ({ names }) => {
    if (JSON.stringify(names) === JSON.stringify(stateBefore)) seen.state = sketchState(file);
  };
  return () => {
    watcher?.close();
    awaits?.close();
    responses?.close();
    return watcher ? { ...seen, packages: packagesOf(file) } : seen;
  };
}
