// The order in which files start, and on how many workers.
import { targetKey } from "../runner/project.ts";
import { relativeTo } from "../system/files.ts";
import { shuffled } from "../system/random.ts";
import { getOrCreate } from "../system/values.ts";
import type { Options } from "../project/options.ts";
import type { FilteredTarget as Target } from "./discover.ts";
import type { Project } from "../project/projects.ts";
import type { RunHistory } from "./run-history.ts";

/** A report from a far bigger machine must not swamp this one. */
const MAX_REPLAY_WORKERS = 32;

/** Projects run together if they are of one group and allow as many workers. */
export function phasesOf(projects: Project[]): Project[][] {
  const phases = new Map<string, Project[]>();
  const groupOf = ({ definition }: Project): number => definition.group ?? 0;
  for (const project of projects.toSorted((a, b) => groupOf(a) - groupOf(b) || b.workers - a.workers))
    getOrCreate(phases, `${groupOf(project)}/${project.workers}`, () => []).push(project);
  return [...phases.values()];
}

/** A replay takes as many workers as its report had, unless the command says otherwise. */
export function workersFor(project: Project, targets: Target[], { flags, isDebugging }: Options): number {
  if (!targets[0]?.pin || flags.workers !== undefined || isDebugging || project.definition.isOneProcess)
    return project.workers;
  return Math.min(
    MAX_REPLAY_WORKERS,
    targets.reduce((most, { pin }) => Math.max(most, pin!.worker), 1),
  );
}

const byRank = (a: Target, b: Target): number => (a.rank ?? 0) - (b.rank ?? 0);

function groupedByRank(targets: Target[]): Target[][] {
  const ranks = new Set(targets.toSorted(byRank).map(({ rank }) => rank));
  return [...ranks].map((rank) => targets.filter((target) => target.rank === rank));
}

async function orderWithin(project: Project, targets: Target[], root: string, history: RunHistory): Promise<Target[]> {
  const { services, isOneProcess } = project.definition;
  const { seed } = project.settings;
  if (services?.sort) {
    const sorted: Target[] = [];
    // A sequencer decides on all files. Where they only share a process, the command line comes first.
    for (const group of isOneProcess ? groupedByRank(targets) : [targets]) {
      const files = await services.sort(group.map(({ file }) => file));
      sorted.push(...files.flatMap((file) => group.filter((target) => target.file === file)));
    }
    return sorted;
  }
  if (seed !== undefined) return shuffled(targets, seed, ({ file }) => relativeTo(root, file));
  return project.workers > 1 ? history.longestFirst(targets) : targets;
}

/** A worker stays with a project for as long as it has files, so a change of project has to start a new round. */
function roundsOf(targets: Target[]): Target[][] {
  const starts = targets.flatMap(({ project }, index) => (project === targets[index - 1]?.project ? [] : index));
  return starts.map((start, index) => targets.slice(start, starts[index + 1]));
}

/**
 * The files of projects that run together, in rounds that follow each other. `urgent` holds the keys of those that start
 * before the rest of their project.
 */
export async function inOrder(
  projects: Project[],
  all: Target[],
  urgent: ReadonlySet<string> | undefined,
  root: string,
  history: RunHistory,
): Promise<Target[][]> {
  const isUrgent = (target: Target): number => Number(urgent!.has(targetKey(target)));
  const keepsGivenOrder = ({ workers, settings, definition }: Project): boolean =>
    workers === 1 && settings.seed === undefined && !definition.services?.sort;
  const lists = projects.map(async (project) => {
    const own = all.filter((target) => target.project === project);
    const targets = await orderWithin(project, keepsGivenOrder(project) ? own.toSorted(byRank) : own, root, history);
    return urgent ? targets.toSorted((a, b) => isUrgent(b) - isUrgent(a)) : targets;
  });
  const targets = (await Promise.all(lists)).flat();
  // The order of a report stands. A sequencer has been asked all the same, since it may take note of the files.
  if (all[0]?.pin) return [all.filter(({ project }) => projects.includes(project))];
  return !urgent && projects.every(keepsGivenOrder) ? roundsOf(targets.toSorted(byRank)) : [targets];
}
