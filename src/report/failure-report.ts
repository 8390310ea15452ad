// One failed case as people read it: its failures, its output, and how to run it again.

import type { Failure } from "../explain/failure.ts";
import { type Layout, indented, narrowed } from "../explain/layout.ts";
import { renderFailure } from "../explain/render.ts";
import { oneLine } from "../explain/text.ts";
import type { Output } from "../runner/events.ts";
import { counted, grouped } from "../system/words.ts";
import { type Case, titleOf } from "./cases.ts";
import { renderDiagnosis } from "./diagnosis.ts";
import { renderOutput } from "./output.ts";
import { rerunLine } from "./rerun.ts";

export const renderFailures = (failures: Failure[], layout: Layout): string[] =>
  failures.flatMap((failure, index) => [...(index > 0 ? [""] : []), ...renderFailure(failure, layout)]);

/** For formats that have one text for both. */
export const renderExplanation = (
  failures: Failure[],
  { diagnosis, rerun }: Pick<Case, "diagnosis" | "rerun">,
  layout: Layout,
): string =>
  [...renderFailures(failures, layout), ...(diagnosis ? ["", ...renderDiagnosis(diagnosis, layout, rerun)] : [])].join(
    "\n",
  );

export const repeatsNote = ({ repeats }: Pick<Case, "repeats">): string =>
  repeats ? ` (failed ${grouped(repeats.failed)} of ${counted(repeats.runs, "run")})` : "";

/** `fileOutput` is what the file wrote outside its tests. */
export function renderFailedCase(failed: Case, layout: Layout, fileOutput?: Output): string[] {
  const { style } = layout;
  const inner = narrowed(layout, 2);
  const attempts = failed.retries.length > 0 ? style.muted(` (${counted(failed.retries.length + 1, "attempt")})`) : "";
  const blocks = [
    renderFailures(failed.failures, inner),
    [...renderOutput(failed.output, inner), ...(fileOutput ? renderOutput(fileOutput, inner, " outside tests") : [])],
    failed.diagnosis ? renderDiagnosis(failed.diagnosis, inner, failed.rerun) : [],
    failed.file ? [`${style.muted("rerun:")} ${rerunLine(failed, layout.root)}`] : [],
  ];
  return [
    `${style.failed("FAIL")} ${style.strong(oneLine(titleOf(failed)))}${attempts}${style.muted(repeatsNote(failed))}`,
    ...blocks.filter((block) => block.length > 0).flatMap((block) => ["", ...indented(block)]),
    "",
  ];
}
