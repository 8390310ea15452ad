// What the page says about a run as a whole.
import { formatLocation } from "../../explain/render.ts";
import { neutralize, oneLine } from "../../explain/text.ts";
import type { FileResult, RunFinished, RunStarted } from "../../runner/events.ts";
import type { RunProfile } from "../../runner/profile.ts";
import { grouped, withArticle } from "../../system/words.ts";
import { fileTitleOf, titleOf } from "../cases.ts";
import type { Fact, Notice } from "./model.ts";

export interface Run {
  started: RunStarted;
  finished: RunFinished;
  warnings: string[];
  profile?: RunProfile;
}

function snapshotCounts(files: FileResult[]): string {
  return (["written", "updated", "removed", "obsolete"] as const)
    .flatMap((key) => {
      const total = files.reduce((sum, { snapshots }) => sum + (snapshots?.[key] ?? 0), 0);
      return total > 0 ? `${grouped(total)} ${key}` : [];
    })
    .join(", ");
}

export function factsOf({ started, finished }: Run, files: FileResult[]): Fact[] {
  const { shard, seed, repeat, settings } = started;
  const { counts, exitCode } = finished;
  const values: Record<string, string | number | undefined> = {
    Files: grouped(counts.files) + (counts.failedFiles > 0 ? ` (${grouped(counts.failedFiles)} failed)` : ""),
    "Reused tests": counts.reused && grouped(counts.reused),
    "Exit status": exitCode,
    Shard: shard && `${shard.index} of ${shard.count}`,
    "Shuffled with seed": seed,
    "Runs of each file": repeat,
    Snapshots: snapshotCounts(files) || undefined,
    Settings: settings,
  };
  return Object.entries(values).flatMap(([label, value]) =>
    value === undefined ? [] : { label, value: oneLine(String(value)) },
  );
}

function leakLines({ file, project, leaks }: FileResult, root: string): string[] {
  return leaks.map(({ kind, owner, location }) => {
    const origin = location ? `, from ${formatLocation(location, root)}` : "";
    return oneLine(`${titleOf({ file, project, names: owner })} left ${withArticle(kind)} active${origin}`);
  });
}

const obsoleteLines = (result: FileResult): string[] =>
  (result.snapshots?.obsoleteKeys ?? []).map((key) => oneLine(`${fileTitleOf(result)} › ${key}`));

const replacementLines = (result: FileResult): string[] =>
  result.replacedWorker ? [oneLine(`${fileTitleOf(result)}: ${result.replacedWorker}`)] : [];

const reasonLines = (result: FileResult): string[] =>
  result.ranBecause ? [oneLine(`${fileTitleOf(result)}: ${result.ranBecause}`)] : [];

export function noticesOf({ started, finished, warnings }: Run, files: FileResult[]): Notice[] {
  return [
    { title: "Unfinished files", lines: finished.unfinishedFiles.map(oneLine), isWarning: true },
    { title: "Warnings", lines: warnings.map(neutralize), isWarning: true },
    {
      title: "Leaks",
      lines: [...new Set(files.flatMap((result) => leakLines(result, started.root)))],
      isWarning: true,
    },
    { title: "Obsolete snapshots", lines: files.flatMap(obsoleteLines), isWarning: true },
    { title: "Why files were not reused", lines: files.flatMap(reasonLines), isWarning: false },
    { title: "Replaced workers", lines: files.flatMap(replacementLines), isWarning: false },
  ].filter(({ lines }) => lines.length > 0);
}
