// Records what the configuration and the global set-up use while they run in this process.
import { observeTools } from "../inputs/observe-tools.ts";
import { observedVariables } from "../inputs/observe-variables.ts";
import type { Observer, Recorder } from "../inputs/recorder.ts";
import { lazy } from "../system/values.ts";

/** A process can only be wrapped once, so the wrappers pass each call on to whoever is recording. */
const recorders: Recorder[] = [];

const observer: Observer = {
  noteRead: (kind, file) => recorders.at(-1)?.noteRead(kind === "content" ? "setting" : kind, file),
  noteWrite: (kind, file) => recorders.at(-1)?.noteWrite(kind, file),
  noteVariable: (name) => recorders.at(-1)?.noteVariable(name),
  noteBlindSpot: (spot) => recorders.at(-1)?.noteBlindSpot(spot),
};

const install = lazy(() => observeTools(observer));

export async function recording<T>(recorder: Recorder, work: () => Promise<T>): Promise<T> {
  install();
  const { env } = process;
  const view = (process.env = recorders.length > 0 ? env : observedVariables(env, observer));
  recorders.push(recorder);
  try {
    return await work();
  } finally {
    recorders.splice(recorders.lastIndexOf(recorder), 1);
    if (process.env === view) process.env = env;
  }
}
