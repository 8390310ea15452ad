import { counted } from "../system/words.ts";
import { type Shape, printString, shapeOf } from "./shape.ts";

const MAX_DEPTH = 8;
const SMALL_ELEMENT = 12;
export const CIRCULAR = "[Circular]";

function shape(value: unknown, ancestors: unknown[]): Shape {
  if (ancestors.includes(value)) return CIRCULAR;
  return shapeOf(value, { callGetters: false, printKey: (key) => printWithin(key, 40, [...ancestors, value]) });
}

function printWithin(value: unknown, room: number, ancestors: unknown[]): string {
  if (typeof value === "string") return printString(value, Math.max(room, 24));
  const container = shape(value, ancestors);
  if (typeof container === "string") return container;
  const { open, close, size } = container;
  if (size === 0) return open + close;
  if (room <= open.length || ancestors.length >= MAX_DEPTH) return `${open} … ${close}`;
  const parts: string[] = [];
  let left = room - open.length;
  while (parts.length < size && left > 0) {
    const entry = container.entryAt(parts.length);
    const part = entry.label + printWithin(entry.value, left - entry.label.length, [...ancestors, value]);
    parts.push(part);
    left -= part.length + 2;
  }
  if (parts.length < size) parts.push(`… ${counted(size - parts.length, "more", "more")}`);
  return `${open} ${parts.join(", ")} ${close}`;
}

/** A value on one line of about `room` characters. It calls no getter and never throws. */
export function print(value: unknown, room = 200): string {
  return printWithin(value, room, []);
}

/** A value over about `maxLines` lines, one entry to a line wherever a container exceeds `width`. */
export function printLines(
  value: unknown,
  maxLines: number,
  { width = 60, stringRoom = 200, outer = [] as unknown[] } = {},
): string[] {
  let linesLeft = maxLines;
  const visit = (current: unknown, ancestors: unknown[]): string[] => {
    linesLeft--;
    const container = shape(current, ancestors);
    const flat = printWithin(current, typeof container === "string" ? Math.max(stringRoom, 40) : width + 1, ancestors);
    const fits = flat.length <= width && !flat.includes("…");
    if (typeof container === "string" || container.size === 0 || fits || ancestors.length >= MAX_DEPTH + outer.length)
      return [flat];
    const lines = [container.open];
    let [index, wasSmall] = [0, false];
    for (; index < container.size && linesLeft > 0; index++) {
      const entry = container.entryAt(index);
      const printed = asEntry(entry.label, visit(entry.value, [...ancestors, current]));
      const isSmall = entry.label === "" && printed.length === 1 && printed[0]!.length <= SMALL_ELEMENT;
      // Small elements share their lines.
      if (isSmall && wasSmall && lines.at(-1)!.length + printed[0]!.length < width) {
        lines[lines.length - 1] += ` ${printed[0]}`;
        linesLeft++;
      } else lines.push(...printed.map((line) => `  ${line}`));
      wasSmall = isSmall;
    }
    if (index < container.size) lines.push(`  … ${counted(container.size - index, "more", "more")}`);
    return [...lines, container.close];
  };
  return visit(value, outer);
}

/** Turns the lines of a value into those of an entry: its label before, a comma after. */
export function asEntry(label: string, lines: string[]): string[] {
  return lines.map((line, index) => (index === 0 ? label : "") + line + (index === lines.length - 1 ? "," : ""));
}

/** A value as a paragraph: one line if it is short. */
export const printBlock = (value: unknown, maxLines = 16): string =>
  printLines(value, maxLines, { width: 64 }).join("\n");
