// Loads files and runs none of their tests.
import type { Project, ProjectTarget } from "../project/projects.ts";
import type { FileResult } from "../runner/events.ts";
import type { Pool } from "../runner/pool.ts";
import { runFiles } from "../runner/schedule.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import { Tally } from "../runner/verdict.ts";
import { now } from "../system/clock.ts";
import { relativeTo } from "../system/files.ts";
import { listHandedOver } from "./hand-over/list.ts";
import { noop } from "../system/values.ts";
import type { ListedFile, Listing } from "./events.ts";
import type { LoadedConfig } from "./loaded-config.ts";

export const FOR_LISTING: Partial<WorkerSettings> = {
  listsOnly: true,
  failOnLeaks: false,
  failOnConsole: [],
  forbidOnly: false,
  collectsCoverage: false,
  updateSnapshots: "none",
};

const listedFileOf = ({ file, tests, errors }: Pick<FileResult, "file" | "tests" | "errors">): ListedFile => ({
  file,
  tests: tests.map(({ id, names, tags, location, status }) => ({
    id: id!,
    names,
    tags,
    location,
    mode: status === "todo" ? "todo" : status === "skipped" ? "skip" : undefined,
  })),
  errors,
});

export async function listTests(
  targets: ProjectTarget[],
  config: LoadedConfig,
  pool: Pool,
  signal: AbortSignal,
): Promise<Listing> {
  const { root, workers } = config.options;
  const settingsOf = (project: Project): WorkerSettings => ({
    ...config.globalSetup.settingsOf(project),
    ...FOR_LISTING,
  });
  const handed = targets.filter(({ project }) => project.handOver);
  const results = await listHandedOver(handed, { config, signal, settingsOf });
  await runFiles<Project>(pool, new Tally(), {
    root,
    started: now(),
    targets: targets.filter(({ project }) => !project.handOver),
    workers,
    settingsOf,
    signal,
    emit: noop,
    onOutcome: (target, { result }) => results.set(target, result),
  });
  const projects = config.projects.map((project) => ({
    name: project.label,
    root: project.definition.base,
    dialect: project.settings.dialect,
    files: targets
      .filter((target) => target.project === project && (project.handOver || results.has(target)))
      .map((target) =>
        listedFileOf(results.get(target) ?? { file: relativeTo(root, target.file), tests: [], errors: [] }),
      ),
    isHandedOver: project.handOver ? true : undefined,
  }));
  return { root, projects };
}
