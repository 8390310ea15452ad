// `inquest list`: loads the files and prints their tests.
import { createLayout } from "../explain/layout.ts";
import { oneLine } from "../explain/text.ts";
import { Results, fileTitleOf } from "../report/cases.ts";
import { renderFailedCase } from "../report/failure-report.ts";
import { runFiles } from "../runner/schedule.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import { ExitCode, Tally } from "../runner/verdict.ts";
import { now } from "../system/clock.ts";
import { UsageError } from "../system/usage-error.ts";
import { noop } from "../system/values.ts";
import type { Project } from "../project/projects.ts";
import { selectFiles } from "../workspace/select.ts";
import { writeReport } from "./standard-output.ts";
import type { Host, Workspace } from "../workspace/workspace.ts";

export async function list({ pool, interruption }: Host, workspace: Workspace, filters: string[]): Promise<number> {
  const { workers, output, root, allowsNoTests } = workspace.options;
  const { targets, mayBeEmpty } = await selectFiles(workspace, filters);
  const [results, tally] = [new Results(), new Tally()];
  const settingsOf = (project: Project): WorkerSettings => ({
    ...workspace.globalSetup.settingsOf(project),
    listsOnly: true,
    failOnLeaks: false,
    failOnConsole: [],
    forbidOnly: false,
    collectsCoverage: false,
    updateSnapshots: "none",
  });
  await runFiles(pool, tally, {
    root,
    started: now(),
    targets,
    workers,
    settingsOf,
    signal: interruption,
    emit: (event) => results.add(event),
    onOutcome: noop,
  });
  if (interruption.aborted) return ExitCode.interrupted;

  const { cases } = results;
  const lines = cases
    .filter(({ isTest }) => isTest)
    .map(({ file, project, location, names, tags }) => {
      return oneLine(
        `${fileTitleOf({ file, project })}${location ? `:${location.line}` : ""} › ${names.join(" › ")}${tags.length > 0 ? ` [${tags.join(", ")}]` : ""}`,
      );
    });
  const problems = [
    ...[...new Set(workspace.warnings)].map((message) => `warning: ${oneLine(message)}`),
    ...cases
      .filter(({ isTest }) => !isTest)
      .flatMap((each) => renderFailedCase(each, createLayout(output, root, process.stderr.columns))),
  ];
  writeReport(lines.map((line) => `${line}\n`).join(""));
  process.stderr.write(problems.map((line) => `${line}\n`).join(""));
  if (cases.length === 0 && !allowsNoTests && !mayBeEmpty)
    throw new UsageError("No tests were found. Check the filters, or use --pass-with-no-tests.");
  return tally.failures > 0 ? ExitCode.failed : ExitCode.passed;
}
