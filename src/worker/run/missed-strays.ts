// Stray errors that the project's own runner would not notice, which `--stray-errors warn` reports without failing.
import { type FailureOrigin, isStray } from "../../explain/failure.ts";
import { describeThrown } from "../../explain/thrown.ts";
import { relativeTo } from "../../system/files.ts";
import type { FileContext } from "./file-context.ts";

export function isMissedByRunner(file: FileContext, origin: FailureOrigin | undefined): boolean {
  const { missedStrays = ["after-tests"] } = file.settings.rules;
  return missedStrays.some((each) => (each === "after-tests" ? isStray(origin) && file.isPastTests : each === origin));
}

/** `names` are those of the test or hook whose code caused it. */
export function warnOfStray(file: FileContext, names: string[], error: unknown, context: string): void {
  const { summary, location } = describeThrown(error);
  const { root } = file.settings.loader;
  const owner = [relativeTo(root, file.path), ...names].join(" › ");
  const place = location ? `, at ${relativeTo(root, location.file)}:${location.line}:${location.column}` : "";
  file.warn(`Stray error in ${owner} (${context}${place}): ${summary}`);
}
