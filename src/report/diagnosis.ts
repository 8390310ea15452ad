// A diagnosis as people read it, under its failure.
import { type Layout, displayable, indented, layOut, narrowed, paragraph } from "../explain/layout.ts";
import { formatLocation } from "../explain/render.ts";
import { oneLine } from "../explain/text.ts";
import type { Location } from "../explain/failure.ts";
import type {
  BreakingChange,
  CaughtError,
  Commit,
  Diagnosis,
  FrameVariables,
  Hunk,
  Kind,
  Polluter,
  SourceLine,
  Standstill,
  Upgrade,
} from "../runner/findings.ts";
import { counted } from "../system/words.ts";
import { titleOf } from "./cases.ts";
import { commandLine } from "./rerun.ts";
import type { Rerun } from "../runner/events.ts";

const MAX_CULPRITS = 10;
const MAX_HUNKS = 6;
const MAX_HUNK_LINES = 12;

function kindSentence({ name, failed, tries, isInContext, isFirstAttempt }: Kind): string {
  const of = `of ${counted(tries, "try", "tries")}`;
  const context = isInContext ? " after the tests before it" : "";
  if (name === "passes-alone") return `It passes alone: ${tries} ${of}.`;
  return name === "flaky"
    ? `It is flaky: it failed ${failed} ${of}${context}.`
    : `${isFirstAttempt ? "Its first attempt" : "It"} always fails: ${failed} ${of}${context}.`;
}

function limited(lines: string[], most: number, noun: string, { style }: Layout): string[] {
  return lines.length > most
    ? [...lines.slice(0, most), style.muted(`… ${counted(lines.length - most, noun)}`)]
    : lines;
}

function polluterLines(
  { culprits, isSmallest, command, leftBehind }: Polluter,
  layout: Layout,
  rerun: Rerun | undefined,
): string[] {
  const { style } = layout;
  const inner = narrowed(layout, 2);
  const isOne = culprits.length === 1;
  const noun = culprits.every(({ names }) => names.length > 0)
    ? "test"
    : culprits.some(({ names }) => names.length > 0)
      ? ""
      : "file";
  const subject = isOne ? `this ${noun}` : `these ${noun && `${noun}s `}together`;
  const opening = isSmallest
    ? `It fails after ${subject}:`
    : "It fails after these. Time ran out before they were narrowed down:";
  return [
    ...paragraph(opening, layout),
    ...indented(
      limited(
        culprits.map((each) => style.strong(oneLine(titleOf(each)))),
        MAX_CULPRITS,
        "more such",
        layout,
      ),
    ),
    ...(leftBehind.length > 0 ? [`${isOne ? "That leaves" : "They leave"} behind:`] : []),
    ...indented(leftBehind.flatMap((line) => paragraph(line, inner))),
    ...(culprits.length <= MAX_CULPRITS ? [`${style.muted("reproduce:")} ${commandLine(command, rerun)}`] : []),
  ];
}

const placeOf = (location: Location, { root }: Layout): string => formatLocation(location, root).replace(/:\d+$/, "");

function variableLines(variables: FrameVariables["variables"], layout: Layout): string[] {
  return variables.flatMap((variable) => {
    const [first = "", ...rest] = paragraph(`${variable.name} = ${variable.value}`, narrowed(layout, 6));
    const label = displayable(variable.name);
    return [layout.style.left(label) + first.slice(label.length), ...indented(rest, 4)];
  });
}

function frameLines({ name, location, variables, omitted }: FrameVariables, layout: Layout): string[] {
  const rest = omitted > 0 ? [layout.style.muted(`… ${counted(omitted, "more", "more")}`)] : [];
  return [
    `Variables ${name ? `in ${oneLine(name)} ` : ""}at ${placeOf(location, layout)}:`,
    ...indented([...variableLines(variables, layout), ...rest]),
  ];
}

function caughtLines(caught: CaughtError[], layout: Layout): string[] {
  const inner = narrowed(layout, 2);
  const linesOf = ({ summary, thrownAt, caughtAt, variables }: CaughtError): string[] => {
    const places = [
      thrownAt && `thrown at ${placeOf(thrownAt, layout)}`,
      caughtAt && `caught at ${placeOf(caughtAt, layout)}`,
    ];
    return [
      ...paragraph(summary, inner).map((line) => layout.style.strong(line)),
      ...indented([
        ...paragraph(places.filter(Boolean).join(", "), narrowed(inner, 2)),
        ...variableLines(variables, inner),
      ]),
    ];
  };
  const subject = caught.length === 1 ? "this error was" : "these errors were";
  return [`Before it failed, ${subject} thrown and caught:`, ...indented(caught.flatMap(linesOf))];
}

function standstillLines({ awaits, promise, responses = [] }: Standstill, layout: Layout): string[] {
  const linesOf = ({ location, text }: SourceLine): string[] =>
    indented([layout.style.strong(placeOf(location, layout)), ...indented(paragraph(text, narrowed(layout, 4)))]);
  const last = awaits.length > 1 ? "The last of them" : "That";
  return [
    ...(awaits.length > 0 ? ["When its time is up, it stands at:"] : []),
    ...awaits.flatMap(linesOf),
    ...(promise ? [`${last} waits for the promise from:`, ...linesOf(promise)] : []),
    ...responses.flatMap((each) => paragraph(oneLine(`Its server has not ended the response to ${each}.`), layout)),
  ];
}

const commitName = ({ id, subject }: Commit): string => `${id} (${oneLine(subject)})`;

function upgradeLines(upgrades: Upgrade[], layout: Layout): string[] {
  const lineOf = ({ name, from, to, commit }: Upgrade): string =>
    oneLine(`${name} went from ${from} to ${to} ${commit ? `in ${commitName(commit)}` : "since HEAD"}`);
  return [
    ...paragraph("Old code ran with today's packages, so an upgrade of one that it loads is the suspect:", layout),
    ...indented(upgrades.flatMap((each) => paragraph(lineOf(each), narrowed(layout, 2)))),
  ];
}

function hunkLines({ file, line, removed, added, fate, isOpaque }: Hunk, layout: Layout): string[] {
  const margin = Math.min(...[...removed, ...added].filter((text) => text.trim()).map((text) => text.search(/\S/)));
  const side = (lines: string[], mark: string, role: "failed" | "passed"): string[] =>
    limited(
      lines.flatMap((text) => layOut([{ text: text.slice(margin), role }], layout, { text: mark, role })),
      MAX_HUNK_LINES,
      "more line",
      layout,
    );
  return [
    layout.style.strong(oneLine(fate || isOpaque ? `${file} (${fate ?? "changed"})` : `${file}:${line}`)),
    ...side(removed, "- ", "failed"),
    ...side(added, "+ ", "passed"),
  ];
}

function changeLines(
  { ref, hunks, among, isSmallest }: BreakingChange,
  hasUpgrades: boolean,
  layout: Layout,
): string[] {
  const some = hunks.length === 1 ? "this one breaks it" : `these ${hunks.length} together break it`;
  const finding = among === 1 ? "The one change since then breaks it" : `Of ${among} changes since then, ${some}`;
  const rest = hunks.length - MAX_HUNKS;
  return [
    ...paragraph(
      `${hasUpgrades ? "With today's packages, it" : "It"} passes at ${ref}. ${finding}${isSmallest ? "" : ", though time ran out before all were shown to be needed"}:`,
      layout,
    ),
    ...indented(hunks.slice(0, MAX_HUNKS).flatMap((hunk) => hunkLines(hunk, narrowed(layout, 2)))),
    ...(rest > 0 ? indented([layout.style.muted(`… ${counted(rest, "more change")}`)]) : []),
  ];
}

export function renderDiagnosis(
  { kind, polluter, frames = [], caught, standstill, commit, change, upgrades, notes }: Diagnosis,
  layout: Layout,
  rerun?: Rerun,
): string[] {
  const inner = narrowed(layout, 2);
  const blocks = [
    [...(kind ? paragraph(kindSentence(kind), inner) : []), ...(polluter ? polluterLines(polluter, inner, rerun) : [])],
    standstill ? standstillLines(standstill, inner) : [],
    caught ? caughtLines(caught, inner) : [],
    upgrades ? upgradeLines(upgrades, inner) : [],
    [
      ...(commit ? paragraph(`The first commit with which it fails is ${commitName(commit)}.`, inner) : []),
      ...(change ? changeLines(change, upgrades !== undefined, inner) : []),
    ],
    frames.flatMap((frame) => frameLines(frame, inner)),
    notes.flatMap((note) => paragraph(note, inner)),
  ].filter((block) => block.length > 0);
  return [
    layout.style.warning("diagnosis:"),
    ...indented(blocks.flatMap((block, index) => (index > 0 ? ["", ...block] : block))),
  ];
}
