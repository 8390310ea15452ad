// The side of a reporter that runs inside a project's own runner.
import fs from "node:fs";
import type { Frame } from "../../../explain/failure.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { SnapshotCounts } from "../../../runner/events.ts";
import { type OwnRecord, REPORT_VARIABLE } from "../own-report.ts";

const REPORT = process.env[REPORT_VARIABLE]!;

const RUNNER_PACKAGE = /[\\/]node_modules[\\/](?:mocha|vitest|jest(?:-[\w-]+)?|@jest|@vitest|expect)[\\/]/;

const hidingRunnerFrames = (key: string, value: unknown): unknown =>
  key === "stack" && Array.isArray(value)
    ? value.map((frame: Frame) => (RUNNER_PACKAGE.test(frame.file) ? { ...frame, internal: true } : frame))
    : value;

/** Written at once, so that it outlasts the runner. */
export const send = (record: OwnRecord): void =>
  fs.appendFileSync(REPORT, `${JSON.stringify(record, hidingRunnerFrames)}\n`);

/** From the counts that Jest and Vitest keep for a file. */
export function snapshotCountsOf(
  { added = 0, updated = 0, unchecked = 0, uncheckedKeys = [] }: Foreign,
  isUpdating: boolean,
): SnapshotCounts | undefined {
  if (added + updated + unchecked === 0) return undefined;
  const unused = isUpdating
    ? { removed: unchecked, obsolete: 0 }
    : { removed: 0, obsolete: unchecked, obsoleteKeys: unchecked > 0 ? [...uncheckedKeys] : undefined };
  return { written: added, updated, ...unused };
}
