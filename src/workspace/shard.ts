// Splits files among shards. Nothing local goes into it, so that every machine makes the same split.
import { crc32 } from "node:zlib";
import { readJsonReport } from "../report/json.ts";
import type { Shard } from "../runner/events.ts";
import { keyOf } from "../runner/project.ts";
import { readTextIfPresent, relativeTo } from "../system/files.ts";
import type { Options } from "../project/options.ts";
import type { ProjectTarget as Target } from "../project/projects.ts";

function readDurations(reports: string[]): Map<string, number> {
  const events = reports.flatMap((file) => readJsonReport(file).events);
  return new Map(
    events.flatMap((event) =>
      event.type === "file-finished"
        ? [[keyOf(event.result.file, event.result.project), event.result.durationMs] as const]
        : [],
    ),
  );
}

/** `targets` are in order of their names. */
export function selectShard(
  targets: Target[],
  { index, count }: Omit<Shard, "plan">,
  { root, flags }: Options,
): { targets: Target[]; shard: Shard } {
  const durations = readDurations(flags.shardTimings ?? []);
  const median = [...durations.values()].toSorted((a, b) => a - b)[Math.floor(durations.size / 2)] ?? 1;
  const nameOf = ({ file, project }: Target): string => keyOf(relativeTo(root, file), project.label);
  const weightOf = (target: Target): number => Math.max(1, durations.get(nameOf(target)) ?? median);

  // Longest first, each to the shard that has least so far.
  const loads = Array.from({ length: count }, () => 0);
  const shardOf = new Map<Target, number>();
  for (const target of targets.toSorted((a, b) => weightOf(b) - weightOf(a))) {
    const lightest = loads.indexOf(Math.min(...loads));
    loads[lightest]! += weightOf(target);
    shardOf.set(target, lightest + 1);
  }

  const contentOf = ({ file }: Target): number => crc32((readTextIfPresent(file) ?? "").replaceAll("\r\n", "\n"));
  const files = targets.map((target) => [nameOf(target), target.lines, shardOf.get(target), contentOf(target)]);
  const settings = targets[0]?.project.settings;
  const plan = crc32(JSON.stringify([count, settings?.namePattern, settings?.tagExpression, files]))
    .toString(16)
    .padStart(8, "0");
  return { targets: targets.filter((target) => shardOf.get(target) === index), shard: { index, count, plan } };
}
