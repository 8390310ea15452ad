// Starts a diagnosis with the command's settings, and shows one that is asked for in watch mode.
import { type DiagnosisRequest, diagnose } from "../diagnose/diagnose.ts";
import type { RanFile } from "../diagnose/lab.ts";
import { createLayout, indented, narrowed } from "../explain/layout.ts";
import { oneLine } from "../explain/text.ts";
import { titleOf } from "../report/cases.ts";
import { renderDiagnosis } from "../report/diagnosis.ts";
import type { RunEvent } from "../runner/events.ts";
import type { Host, Workspace } from "../workspace/workspace.ts";

const BUDGET_MS = 30_000;

export async function diagnoseRun(
  { pool, interruption }: Host,
  { options: { root, flags, top }, services }: Workspace,
  request: Pick<DiagnosisRequest, "run" | "emit" | "onWrites">,
): Promise<void> {
  const budgetMs = flags.diagnoseTimeout ?? top.config.diagnoseTimeout ?? BUDGET_MS;
  const files = await diagnose(pool, { ...request, root, budgetMs, since: flags.since, signal: interruption });
  const changes = files.map((file) => ({ file, kind: "changed" as const }));
  // The project's tools are to forget the other versions that they were given.
  if (flags.watch && changes.length > 0) await Promise.all(services.map((each) => each.update?.(changes)));
}

/** The run's report is out already, so findings are printed as they come. */
export function diagnoseAfterwards(
  host: Host,
  workspace: Workspace,
  run: RanFile[],
  onWrites: DiagnosisRequest["onWrites"],
): Promise<void> {
  const out = workspace.reporters.sideChannel;
  const layout = createLayout(workspace.options.output, workspace.options.root, out.columns || Infinity);
  const { style } = layout;
  let announced = 0;
  const linesOf = (event: RunEvent): string[] => {
    if (event.type === "warning") return ["", style.warning(`warning: ${oneLine(event.message)}`)];
    if (event.type === "diagnosis") return ["", ...indented(renderDiagnosis(event.diagnosis, narrowed(layout, 2)))];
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
  return diagnoseRun(host, workspace, { run, emit, onWrites });
}
