// Styled text as lines that wrap where wrapping does no harm.
import { type StyledSpan, type StyledText, spansOf } from "../styled-text.ts";
import { type Child, element, span, styled } from "./dom.ts";
import { highlighted } from "./syntax.ts";

const CODE_LINE = /^(\s*(?:> )?)(\s*\d+ \|)(.*)/;
const HANGING = /^\s*(?:[<>│+-] \s*)?/;
/** By the role and text with which the renderers begin a line. */
const LINE_KINDS = new Map([
  ["left <", "left"],
  ["right >", "right"],
  ["failed -", "removed"],
  ["passed +", "added"],
  ["failed >", "at-fault"],
]);

function isCarets(spans: StyledSpan[] | undefined): boolean {
  const last = spans?.at(-1);
  return last?.role === "failed" && /^[\^ ]+$/.test(last.text);
}

const codeParts = ([, pointer, gutter, source]: string[]): Child => [
  span("as-failed", pointer),
  span("as-muted", gutter),
  highlighted(source!),
];

function lineView(spans: StyledSpan[], next: StyledSpan[] | undefined): HTMLElement {
  const text = spans.map((each) => each.text).join("");
  const first = spans.find((each) => each.text.trim() !== "");
  const kind = first && LINE_KINDS.get(`${first.role} ${first.text.trim()}`);
  const isMuted = first?.role === "muted";
  const code = isMuted || kind === "at-fault" ? CODE_LINE.exec(text) : null;
  // Wrapping would part carets from what they mark.
  const isRigid = code !== null || isCarets(spans) || isCarets(next);
  const isCaption = isMuted && /^\s*\w.*:$/.test(text) && !code;
  const line = element(
    "div",
    { class: ["line", kind, isRigid && "rigid", isCaption && "caption"].filter(Boolean).join(" ") },
    code ? codeParts(code) : spans.map(({ role, text: part }) => (role === "plain" ? part : span(`as-${role}`, part))),
  );
  return styled(line, { "--hang": `${HANGING.exec(text)![0].length}ch` });
}

export function textView(text: StyledText): HTMLElement {
  const lines = text.split("\n").map(spansOf);
  return element(
    "div",
    { class: "text" },
    lines.map((spans, index) => lineView(spans, lines[index + 1])),
  );
}
