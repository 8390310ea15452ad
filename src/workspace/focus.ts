// Finds the files whose `only` keeps other files' tests from running, where the project's runner has it so.
import type { Project, ProjectTarget } from "../project/projects.ts";
import type { Pool } from "../runner/pool.ts";
import { type Schedule, runFiles } from "../runner/schedule.ts";
import { Tally } from "../runner/verdict.ts";
import { readTextIfPresent } from "../system/files.ts";
import { noop } from "../system/values.ts";
import { FOR_LISTING } from "./list.ts";

const MAY_MARK = /\.only\b|\[["'`]only["'`]\]/;

/** The text only names suspects. They are loaded to be sure, since a comment or a condition must not skip a suite. */
export async function focusedAmong(
  targets: ProjectTarget[],
  pool: Pool,
  schedule: Pick<Schedule<Project>, "root" | "started" | "signal" | "settingsOf">,
): Promise<ProjectTarget[]> {
  const suspects = targets.filter(({ project, file }) => {
    const { rules, forbidOnly } = project.settings;
    if (!rules.focusesAcrossFiles || forbidOnly || project.handOver) return false;
    return (
      MAY_MARK.test(readTextIfPresent(file) ?? "") &&
      targets.some((each) => each.project === project && each.file !== file)
    );
  });
  const focused: ProjectTarget[] = [];
  if (suspects.length === 0) return focused;
  await runFiles<Project>(pool, new Tally(), {
    ...schedule,
    targets: suspects.map(({ project, file }) => ({ project, file })),
    workers: 1,
    // A worker that shares its modules would not load the file a second time.
    settingsOf: (project) => ({
      ...schedule.settingsOf(project),
      ...FOR_LISTING,
      forbidOnly: true,
      isolate: "process",
    }),
    emit: noop,
    onOutcome(target, { result }) {
      if (result.errors.some(({ failure }) => failure.origin === "forbidden-only")) focused.push(target);
    },
  });
  return focused;
}
