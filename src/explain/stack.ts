import path from "node:path";
import { type Trace, isOwnFile, toFilePath } from "../system/call-site.ts";
import { isDependency, readTextIfPresent } from "../system/files.ts";
import { peek } from "../system/values.ts";
import type { CodeFrameSection, Frame, Location } from "./failure.ts";
import { shorten } from "./text.ts";

const FRAME = /^\s+at (?:async )?(?:(.*?) \((.+):(\d+):(\d+)\)|(.+):(\d+):(\d+))$/;
const MAX_FRAMES = 50;
const MAX_LINE = 160;

function parseFrame(line: string): Frame | undefined {
  const match = line.length < 2000 ? FRAME.exec(line) : null;
  if (!match) return undefined;
  try {
    const file = toFilePath(match[2] ?? match[5]!);
    const frame: Frame = { file, line: Number(match[3] ?? match[6]), column: Number(match[4] ?? match[7]) };
    const name = match[1]?.replace(/^(?:Object|Context)\.| \[as .*/g, "");
    if (name && name !== "<anonymous>") frame.name = name;
    if (!path.isAbsolute(file) || isOwnFile(file)) frame.internal = true;
    return frame;
  } catch {
    return undefined;
  }
}

export function parseStack(stack: string): Frame[] {
  return stack
    .split(/\r?\n/)
    .slice(-1000)
    .flatMap((line) => parseFrame(line) ?? [])
    .slice(0, MAX_FRAMES);
}

export function framesOf(trace: Trace | unknown): Frame[] {
  const [stack, message] = [peek(trace, "stack"), peek(trace, "message")];
  if (typeof stack !== "string") return [];
  // A message may quote another error's stack.
  const messageAt = typeof message === "string" && message.includes("\n") ? stack.indexOf(message) : -1;
  return parseStack(messageAt < 0 ? stack : stack.slice(messageAt + (message as string).length));
}

/** The innermost place in the user's own code, or failing that in a dependency. */
export function locate(frames: readonly Frame[]): Location | undefined {
  const visible = frames.filter((frame) => !frame.internal);
  const frame = visible.find(({ file }) => !isDependency(file)) ?? visible[0];
  return frame && { file: frame.file, line: frame.line, column: frame.column };
}

export const locationOf = (trace: Trace | undefined): Location | undefined => locate(framesOf(trace));

export function codeFrame({ file, line, column }: Location, context = 2): CodeFrameSection[] {
  const lines = readTextIfPresent(file)?.split(/\r\n|[\n\r]/);
  if (!lines || line < 1 || line > lines.length) return [];
  const firstLine = Math.max(1, line - context);
  // Minified code has very long lines: keep the stretch around the column.
  const skipped = column > MAX_LINE ? column - MAX_LINE / 2 : 0;
  const shown = lines
    .slice(firstLine - 1, line + Math.min(context, 1))
    .map((text) => shorten(text.slice(skipped), MAX_LINE));
  while (shown.length > line - firstLine + 1 && shown.at(-1)!.trim() === "") shown.pop();
  return [{ type: "code-frame", firstLine, lines: shown, line, column: column - skipped }];
}
