// Loads files and runs none of their tests.
import type { Project, ProjectTarget } from "../project/projects.ts";
import type { FileResult } from "../runner/events.ts";
import type { Pool } from "../runner/pool.ts";
import { runFiles } from "../runner/schedule.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import { Tally } from "../runner/verdict.ts";
import { now } from "../system/clock.ts";
import { noop } from "../system/values.ts";
import type { ListedFile, Listing } from "./events.ts";
import type { LoadedConfig } from "./loaded-config.ts";

const FOR_LISTING: Partial<WorkerSettings> = {
  listsOnly: true,
  failOnLeaks: false,
  failOnConsole: [],
  forbidOnly: false,
  collectsCoverage: false,
  updateSnapshots: "none",
};

const listedFileOf = ({ file, tests, errors }: FileResult): ListedFile => ({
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
  const results = new Map<ProjectTarget, FileResult>();
  await runFiles<Project>(pool, new Tally(), {
    root,
    started: now(),
    targets,
    workers,
    settingsOf: (project) => ({ ...config.globalSetup.settingsOf(project), ...FOR_LISTING }),
    signal,
    emit: noop,
    onOutcome: (target, { result }) => results.set(target, result),
  });
  const projects = config.projects.map((project) => ({
    name: project.label,
    root: project.definition.base,
    dialect: project.settings.dialect,
    files: targets.flatMap((target) =>
      target.project === project && results.has(target) ? listedFileOf(results.get(target)!) : [],
    ),
  }));
  return { root, projects };
}
