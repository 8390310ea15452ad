import { isObject } from "../system/values.ts";
import { counted } from "../system/words.ts";
import { type Run, align } from "./align.ts";
import { DiffLines } from "./diff-lines.ts";
import { diffBytes, diffMultiline, trimStrings } from "./diff-text.ts";
import { type EqualityRules, isEqual } from "./equality.ts";
import type { DiffLine } from "./failure.ts";
import { noteOn } from "./notes.ts";
import { isDomNode, markupOf } from "./platform-state.ts";
import { CIRCULAR, asEntry, print, printLines } from "./print.ts";
import { type Container, type Entry, bytesOf, classNameOf, shapeOf } from "./shape.ts";

const MAX_DEPTH = 8;
const MAX_SEARCHED = 200_000;
const MAX_NOTES = 4;
/** Longer markup is compared a tag to a line. */
const SHORT_MARKUP = 60;

export interface ValueDiff {
  lines: DiffLine[];
  paths: string[];
  notes: string[];
}

interface Place {
  indent: string;
  /** Undefined at the top, where a value has neither label nor comma. */
  label?: string;
  path: string;
  ancestors: unknown[];
}

type Row = [left: Entry | undefined, right: Entry | undefined];

/** The entries of two containers, lined up. */
interface Rows {
  runs: Run[];
  leftAt(index: number): Entry | undefined;
  rightAt(index: number): Entry | undefined;
}

function containerOf(value: unknown): Container | undefined {
  const shape = shapeOf(value, { callGetters: true, printKey: (key) => print(key, 40) });
  return typeof shape === "string" ? undefined : shape;
}

const entriesOf = (container: Container, start = 0): Entry[] =>
  Array.from({ length: container.size - start }, (_, index) => container.entryAt(start + index));

class Differ {
  readonly out = new DiffLines();
  readonly paths: string[] = [];
  readonly notes = new Set<string>();

  constructor(private readonly rules: EqualityRules) {}

  #same(left: unknown, right: unknown): boolean {
    try {
      return isEqual(left, right, this.rules);
    } catch {
      return false;
    }
  }

  #note(path: string, note: string | undefined): void {
    if (note && this.notes.size < MAX_NOTES) this.notes.add(path ? `at ${path.replace(/^\./, "")}, ${note}` : note);
  }

  #found(path: string, note?: string): void {
    if (path) this.paths.push(path.replace(/^\./, ""));
    this.#note(path, note);
  }

  #side(side: DiffLine["side"], lines: string[], { indent, label }: Place): void {
    this.out.add(side, indent, ...(label === undefined ? lines : asEntry(label, lines)));
  }

  #printed(value: unknown, place: Place): string[] {
    return printLines(value, Math.max(2, Math.min(12, this.out.room / 2)), { outer: place.ancestors });
  }

  diff(left: unknown, right: unknown, place: Place): void {
    const [leftContainer, rightContainer] = [containerOf(left), containerOf(right)];
    const isCycle = place.ancestors.includes(left) && place.ancestors.includes(right);
    if (isCycle) return this.#side("both", [CIRCULAR], place);
    if (isObject(left) && isObject(right) && isDomNode(left) && isDomNode(right)) {
      const [leftTags, rightTags] = [left, right].map((node) => markupOf(node).replaceAll("><", ">\n<"));
      if (leftTags !== rightTags && leftTags!.length > SHORT_MARKUP) return this.#leaves(leftTags, rightTags, place);
    }
    if (leftContainer && leftContainer.kind === rightContainer?.kind) {
      if (place.ancestors.length < MAX_DEPTH * 2)
        return this.#containers(left, right, [leftContainer, rightContainer], place);
      return this.#skipToDifference(left, right, place);
    }
    this.#leaves(left, right, place);
  }

  #leaves(left: unknown, right: unknown, place: Place): void {
    const { indent, label, path } = place;
    const note = noteOn(left, right);
    const [leftBytes, rightBytes] = [bytesOf(left), bytesOf(right)];
    if (typeof left === "string" && typeof right === "string") {
      if (left.includes("\n") || right.includes("\n")) {
        if (label !== undefined) this.out.add("both", indent, `${label}\``);
        diffMultiline(this.out, left, right, label === undefined ? indent : `${indent}  `);
        if (label !== undefined) this.out.add("both", indent, "`,");
      } else {
        const [leftText, rightText] = trimStrings(left, right);
        this.#side("left", [leftText], place);
        this.#side("right", [rightText], place);
      }
    } else if (leftBytes && rightBytes && classNameOf(left as object) === classNameOf(right as object)) {
      this.out.add("both", indent, `${label ?? ""}${classNameOf(left as object)} <`);
      diffBytes(this.out, leftBytes, rightBytes, `${indent}  `);
      this.out.add("both", indent, label === undefined ? ">" : ">,");
    } else {
      const [leftLines, rightLines] = [this.#printed(left, place), this.#printed(right, place)];
      this.#side("left", leftLines, place);
      this.#side("right", rightLines, place);
      if (!note && leftLines.join() === rightLines.join())
        this.#note(path, "the values print alike, but differ in state that cannot be shown");
    }
    this.#found(path, note);
  }

  #containers(
    left: unknown,
    right: unknown,
    [leftContainer, rightContainer]: [Container, Container],
    place: Place,
  ): void {
    const { indent, label, path } = place;
    const isSameClass = this.rules.loose || Object.getPrototypeOf(left) === Object.getPrototypeOf(right);
    if (isSameClass) this.out.add("both", indent, (label ?? "") + leftContainer.open);
    else {
      this.out.add("left", indent, (label ?? "") + leftContainer.open);
      this.out.add("right", indent, (label ?? "") + rightContainer.open);
      this.#found(path, noteOn(left, right));
    }
    if (isSameClass && leftContainer.size + rightContainer.size === 0) this.#found(path, noteOn(left, right));
    const inner = { indent: `${indent}  `, path, ancestors: [...place.ancestors, left, right] };
    const isList = leftContainer.kind === "list";
    if (isList) this.#rows(this.#listRows(leftContainer, rightContainer), inner, "element");
    this.#rows(
      this.#keyedRows(leftContainer, rightContainer),
      inner,
      leftContainer.kind === "record" ? "field" : "item",
    );
    this.out.add("both", indent, leftContainer.close + (label === undefined ? "" : ","));
  }

  #listRows(left: Container, right: Container): Rows {
    const runs = align(left.elementCount, right.elementCount, (a, b) =>
      this.#same(left.entryAt(a).value, right.entryAt(b).value),
    );
    return { runs, leftAt: left.entryAt, rightAt: right.entryAt };
  }

  #pairByKey(left: Container, right: Container): Row[] {
    const start = (container: Container): number => (container.kind === "list" ? container.elementCount : 0);
    // Objects that serve as keys or members pair up by how they print.
    const keyOf = (entry: Entry): unknown => (isObject(entry.key) ? `\0${print(entry.key, 400)}` : entry.key);
    const unpaired = new Map<unknown, Entry>();
    const repeated: Entry[] = [];
    for (const entry of entriesOf(right, start(right))) {
      if (unpaired.has(keyOf(entry))) repeated.push(entry);
      else unpaired.set(keyOf(entry), entry);
    }
    const rows = entriesOf(left, start(left)).map((entry): Row => {
      const partner = unpaired.get(keyOf(entry));
      unpaired.delete(keyOf(entry));
      return [entry, partner];
    });
    return [...rows, ...[...unpaired.values(), ...repeated].map((entry): Row => [undefined, entry])];
  }

  #isSameRow([left, right]: Row): boolean {
    return left && right
      ? this.#same(left.value, right.value)
      : this.rules.loose === true && (left ?? right)!.value === undefined;
  }

  #keyedRows(left: Container, right: Container): Rows {
    const rows = this.#pairByKey(left, right);
    const runs: Run[] = [];
    for (const [index, row] of rows.entries()) {
      const same = this.#isSameRow(row);
      const last = runs.at(-1);
      if (last?.same === same) last.rightCount = ++last.leftCount;
      else runs.push({ same, leftStart: index, rightStart: index, leftCount: 1, rightCount: 1 });
    }
    return { runs, leftAt: (index) => rows[index]![0], rightAt: (index) => rows[index]![1] };
  }

  #rows({ runs, leftAt, rightAt }: Rows, place: Place, noun: string): void {
    const unchanged = (index: number): string => {
      const { label, value } = (leftAt(index) ?? rightAt(index))!;
      return `${label}${place.ancestors.includes(value) ? CIRCULAR : print(value, 48)},`;
    };
    this.out.addRuns(runs, place.indent, noun, unchanged, (run) => {
      const count = Math.max(run.leftCount, run.rightCount);
      let offset = 0;
      for (; offset < count && this.out.room > 0; offset++) {
        const left = offset < run.leftCount ? leftAt(run.leftStart + offset) : undefined;
        this.#row([left, offset < run.rightCount ? rightAt(run.rightStart + offset) : undefined], place);
      }
      return count - offset;
    });
  }

  #row([left, right]: Row, outer: Place): void {
    const entry = (left ?? right)!;
    const place = { ...outer, label: entry.label, path: outer.path + entry.step };
    if (left && right) return this.diff(left.value, right.value, place);
    this.#side(left ? "left" : "right", this.#printed(entry.value, place), place);
    const isUndefined = entry.value === undefined && entry.label !== "";
    this.#found(
      place.path,
      isUndefined ? `the key is undefined on the ${left ? "left" : "right"} and missing on the other side` : undefined,
    );
  }

  /** Past the depth that can be read, searches once for a difference instead of comparing at every level. */
  #skipToDifference(left: unknown, right: unknown, place: Place): void {
    type Visit = { row: Row; depth: number };
    const rootOf = (value: unknown): Entry => ({ label: place.label ?? "", step: "", key: undefined, value });
    const pending: Visit[] = [{ row: [rootOf(left), rootOf(right)], depth: 0 }];
    const seen = new Set<unknown>();
    for (let visit = pending.pop(); visit && seen.size < MAX_SEARCHED; visit = pending.pop()) {
      const { row, depth } = visit;
      const [a, b] = [containerOf(row[0]?.value), containerOf(row[1]?.value)];
      if (a && b && a.open === b.open) {
        if (seen.has(row[0]!.value)) continue;
        seen.add(row[0]!.value);
        const children = this.#pairByKey({ ...a, elementCount: 0 }, { ...b, elementCount: 0 });
        for (const child of children.toReversed()) pending.push({ row: child, depth: depth + 1 });
      } else if (!this.#isSameRow(row)) {
        if (depth > 0)
          this.out.add(
            "fold",
            place.indent,
            `${place.label ?? ""}… ${counted(depth, "level")} deeper, the first difference is`,
          );
        const inner = { ...place, indent: `${place.indent}  `, path: `${place.path}…` };
        const { label, step } = (row[0] ?? row[1])!;
        return row[0] && row[1]
          ? this.#leaves(row[0].value, row[1].value, { ...inner, label, path: inner.path + step })
          : this.#row(row, inner);
      }
    }
    this.#leaves(left, right, place);
  }
}

/** A bounded, structural diff of two values that differ. */
export function diffValues(left: unknown, right: unknown, rules: EqualityRules): ValueDiff {
  const differ = new Differ(rules);
  differ.diff(left, right, { indent: "", path: "", ancestors: [] });
  return { lines: differ.out.lines, paths: differ.paths, notes: [...differ.notes] };
}
