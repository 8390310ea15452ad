// `only` and `t.runOnly()`, which count under --test-only.
import type { Attempt } from "../../../worker/run/attempt.ts";
import { currentFile } from "../../../worker/run/file-context.ts";
import type { NodeOptions } from "../../../worker/run/tree.ts";
import { settingsOf } from "../settings.ts";

const narrowed = new WeakSet<Attempt>();

function isHeeded(isAsked: boolean): boolean {
  const file = currentFile();
  const { heedsOnly = false } = settingsOf(file.settings);
  if (isAsked && !heedsOnly)
    file.warn("node:test's `only` has no effect, as in Node without --test-only. Use a filter or -t.");
  return heedsOnly;
}

export function runOnly(attempt: Attempt, isOn: unknown): void {
  if (isHeeded(Boolean(isOn)) && isOn) narrowed.add(attempt);
  else narrowed.delete(attempt);
}

/** `host` is the running test that declares a subtest. There, a mark only shuts out what is declared after it. */
export function focusOptions(only: boolean | undefined, host: Attempt | undefined): NodeOptions {
  if (!isHeeded(Boolean(only))) return {};
  if (only && host) narrowed.add(host);
  if (only) return { only: true, focusRule: "innermost" };
  return only === false || (host && narrowed.has(host)) ? { mode: "skip", drawsHooks: false } : {};
}
