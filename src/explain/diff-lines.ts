import { counted } from "../system/words.ts";
import type { Run } from "./align.ts";
import type { DiffLine } from "./failure.ts";

/** Once a diff is this long, the remaining differences are counted instead of shown. */
const MAX_LINES = 36;
const CONTEXT = 2;

/** Collects the lines of a diff, folding what is unchanged and bounding the whole. */
export class DiffLines {
  readonly lines: DiffLine[] = [];

  get room(): number {
    return MAX_LINES - this.lines.length;
  }

  add(side: DiffLine["side"], indent: string, ...texts: string[]): void {
    for (const text of texts) this.lines.push({ side, text: indent + text });
  }

  /** `changed` returns how many of its run's items it had no room for. */
  addRuns(
    runs: Run[],
    indent: string,
    noun: string,
    unchanged: (index: number) => string,
    changed: (run: Run) => number,
  ): void {
    let omitted = 0;
    for (const [position, run] of runs.entries()) {
      const isFull = omitted > 0 || this.room <= 0;
      if (!run.same) omitted += isFull ? Math.max(run.leftCount, run.rightCount) : changed(run);
      if (!run.same || (isFull && position < runs.length - 1) || omitted > 0) continue;
      const head = position === 0 ? 0 : CONTEXT;
      const tail = position === runs.length - 1 ? 0 : CONTEXT;
      const folded = run.leftCount - head - tail;
      for (let offset = 0; offset < run.leftCount; offset++) {
        if (folded > 2 && offset === head) {
          this.add("fold", indent, `… ${counted(folded, `unchanged ${noun}`)}`);
          offset += folded - 1;
        } else this.add("both", indent, unchanged(run.leftStart + offset));
      }
    }
    if (omitted > 0) this.add("fold", indent, `… ${counted(omitted, `more differing ${noun}`)} not shown`);
  }
}
