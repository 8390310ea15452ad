// Starts a diagnosis with the command's settings, and shows one that is asked for in watch mode.
import { diagnose } from "../diagnose/diagnose.ts";
import type { RanFile } from "../diagnose/lab.ts";
import { indented, narrowed } from "../explain/layout.ts";
import { oneLine } from "../explain/text.ts";
import { titleOf } from "../report/cases.ts";
import { renderDiagnosis } from "../report/diagnosis.ts";
import type { RunEvent } from "../runner/events.ts";
import type { Opened } from "./open.ts";
import type { Workspace } from "../workspace/workspace.ts";

const BUDGET_MS = 30_000;

export async function diagnoseRun(
  workspace: Workspace,
  run: RanFile[],
  emit: (event: RunEvent) => void,
  signal: AbortSignal,
): Promise<void> {
  const { root, flags, top } = workspace.options;
  const budgetMs = flags.diagnoseTimeout ?? top.config.diagnoseTimeout ?? BUDGET_MS;
  await diagnose(workspace, { run, emit, root, budgetMs, since: flags.since, signal });
}

/** The run's report is out already, so findings are printed as they come. */
export function diagnoseAfterwards({ workspace, printer }: Opened, run: RanFile[], signal: AbortSignal): Promise<void> {
  const out = printer.reporters.sideChannel;
  const layout = printer.layout(out.columns || Infinity);
  const { style } = layout;
  let announced = 0;
  const linesOf = (event: RunEvent): string[] => {
    if (event.type === "warning") return ["", style.warning(`warning: ${oneLine(event.message)}`)];
    if (event.type === "diagnosis")
      return ["", ...indented(renderDiagnosis(event.diagnosis, narrowed(layout, 2), printer.rerun))];
    if (event.type !== "diagnosing" || event.number === announced) return [];
    announced = event.number;
    return [
      "",
      `${style.muted(`Diagnosing ${event.number} of ${event.count}:`)} ${style.strong(oneLine(titleOf(event)))}`,
    ];
  };
  const emit = (event: RunEvent): void => {
    for (const line of linesOf(event)) out.write(`${line}\n`);
  };
  return diagnoseRun(workspace, run, emit, signal);
}
