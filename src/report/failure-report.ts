// One failed case as people read it: its failures, its output, and how to run it again.
import path from "node:path";
import type { Failure } from "../explain/failure.ts";
import { type Layout, displayable, indented, narrowed } from "../explain/layout.ts";
import { renderFailure } from "../explain/render.ts";
import { oneLine, stripColor } from "../explain/text.ts";
import type { Output } from "../runner/events.ts";
import { counted, escapeRegExp, grouped } from "../system/words.ts";
import { type Case, titleOf } from "./cases.ts";
import { renderDiagnosis } from "./diagnosis.ts";
import { shellWord } from "./shell.ts";

const MAX_OUTPUT_LINES = 200;

function rerunCommand({ file, names, location, isTest, mayHaveMoved }: Case, root: string): string {
  const target = file.startsWith("-") ? `./${file}` : file;
  if (!isTest) return `inquest ${shellWord(target)}`;
  const isInFile = location?.file === path.resolve(root, file);
  return isInFile && !mayHaveMoved
    ? `inquest ${shellWord(`${target}:${location.line}`)}`
    : `inquest ${shellWord(target)} --name=${shellWord(`^${escapeRegExp(names.join(" "))}$`)}`;
}

const projectOption = ({ project }: Case): string => (project ? ` --project=${shellWord(project)}` : "");

export const rerunLine = (each: Case, root: string): string => rerunCommand(each, root) + projectOption(each);

export const outputText = ({ chunks }: Output, stream: "stdout" | "stderr"): string =>
  stripColor(
    chunks
      .filter((chunk) => chunk.stream === stream)
      .map(({ text }) => text)
      .join(""),
  ).replaceAll("\r\n", "\n");

export const droppedNotice = ({ dropped }: Output): string =>
  `… output truncated: ${counted(dropped, "more character")} not kept`;

export function renderOutput(output: Output, { style }: Layout, qualifier = "", maxLines = MAX_OUTPUT_LINES): string[] {
  const blocks = (["stdout", "stderr"] as const).flatMap((stream) => {
    const text = outputText(output, stream);
    if (text === "") return [];
    const lines = displayable(text).replace(/\n$/, "").split("\n");
    const rest = lines.length > maxLines ? [style.muted(`  … ${counted(lines.length - maxLines, "more line")}`)] : [];
    return [
      style.muted(`${stream}${qualifier}:`),
      ...lines.slice(0, maxLines).map((line) => `  ${style.muted("│")} ${line}`.trimEnd()),
      ...rest,
    ];
  });
  return output.dropped > 0 ? [...blocks, style.muted(`  ${droppedNotice(output)}`)] : blocks;
}

export const renderFailures = (failures: Failure[], layout: Layout): string[] =>
  failures.flatMap((failure, index) => [...(index > 0 ? [""] : []), ...renderFailure(failure, layout)]);

/** For formats that have one text for both. */
export const renderExplanation = (
  failures: Failure[],
  { diagnosis }: Pick<Case, "diagnosis">,
  layout: Layout,
): string =>
  [...renderFailures(failures, layout), ...(diagnosis ? ["", ...renderDiagnosis(diagnosis, layout)] : [])].join("\n");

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
    failed.diagnosis ? renderDiagnosis(failed.diagnosis, inner) : [],
    failed.file ? [`${style.muted("rerun:")} ${rerunLine(failed, layout.root)}`] : [],
  ];
  return [
    `${style.failed("FAIL")} ${style.strong(oneLine(titleOf(failed)))}${attempts}${style.muted(repeatsNote(failed))}`,
    ...blocks.filter((block) => block.length > 0).flatMap((block) => ["", ...indented(block)]),
    "",
  ];
}
