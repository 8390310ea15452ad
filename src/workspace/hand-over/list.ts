// Has a project's own runner say which tests its files have.
import { type ForeignDialect, OWN_RUNNERS } from "../../dialects/own-runners.ts";
import type { Project, ProjectTarget } from "../../project/projects.ts";
import type { FileResult, NamedFailure } from "../../runner/events.ts";
import { Tally } from "../../runner/verdict.ts";
import { noop } from "../../system/values.ts";
import { type HandOverContext, handOver, noticeOf } from "./hand-over.ts";

function canList({ definition }: Project): boolean {
  const { runner, context } = definition.ownCommand!;
  return OWN_RUNNERS[runner as ForeignDialect].canList(context.cwd);
}

/** A target has no result if its runner can only name tests by running them. */
export async function listHandedOver(
  targets: ProjectTarget[],
  context: Pick<HandOverContext, "config" | "signal" | "settingsOf">,
): Promise<Map<ProjectTarget, FileResult>> {
  const { warnings } = context.config;
  const results = new Map<ProjectTarget, FileResult>();
  for (const project of new Set(targets.map((target) => target.project)))
    warnings.push(noticeOf(project) + (canList(project) ? "" : " Only its files are listed."));
  await handOver(
    targets.filter(({ project }) => canList(project)),
    {
      ...context,
      tally: new Tally(),
      coverageVariables: {},
      emit: noop,
      onCoverage: noop,
      onError: ({ failure }: NamedFailure) => warnings.push(`The list may not be whole: ${failure.summary}`),
      onOutcome(target, { result }) {
        // To the runner, a test that was only listed is skipped too.
        const tests = result.tests.map((test) =>
          test.status === "skipped" ? { ...test, status: "passed" as const } : test,
        );
        results.set(target, { ...result, tests });
      },
    },
  );
  return results;
}
