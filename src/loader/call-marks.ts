// Notes which functions of a module run. Each begins with a mark, which nothing that reads the module gets to see.
import { crc32 } from "node:zlib";
import { lazy } from "../system/values.ts";
import type { FunctionTable } from "./transform/types.ts";

const MARK = /;(__inquest_r\w+)\[\d+\]=1;|!\((__inquest_r\w+)\[\d+\]=1\)\?0:/g;

/** Gives a function's text as it was written, and the variables of the modules that it is from. */
export function withoutMarks(text: string, onVariable: (variable: string) => void): string {
  if (!text.includes("__inquest_r")) return text;
  return text.replace(MARK, (_, ofStatement?: string, ofExpression?: string) => {
    onVariable(ofStatement ?? ofExpression!);
    return "";
  });
}

interface Mark {
  /** In the code without marks. */
  offset: number;
  text: string;
}

export class CallMarks {
  /** By the index of a function in its table, 1 if it has run. */
  readonly ran: Uint8Array;
  readonly variable: string;
  /** Code has seen the module's text or its line numbers, so no edit of it is harmless. */
  isRead = false;

  readonly #marks = lazy((): Mark[] =>
    this.table.entries
      .map((entry, index) => {
        const assignment = `${this.variable}[${index}]=1`;
        // With no closing part, it can be found and removed again.
        return { offset: Math.abs(entry), text: entry < 0 ? `!(${assignment})?0:` : `;${assignment};` };
      })
      .slice(1)
      .toSorted((a, b) => a.offset - b.offset),
  );

  readonly #lineStarts = lazy((): number[] => [
    0,
    ...Array.from(this.code.matchAll(/\r\n|[\n\r\u2028\u2029]/g), (match) => match.index + match[0].length),
  ]);

  constructor(
    readonly table: FunctionTable,
    private readonly code: string,
    file: string,
  ) {
    this.ran = new Uint8Array(table.ids.length);
    this.variable = `__inquest_r${crc32(file).toString(36)}`;
  }

  /** What stands before a script, and makes of it a function that takes `ran`. `closing` follows the script. */
  get opening(): string {
    return `(function(${this.variable}){return(`;
  }

  static readonly closing = ")})";

  get markedCode(): string {
    let [code, done] = ["", 0];
    for (const { offset, text } of this.#marks()) [code, done] = [code + this.code.slice(done, offset) + text, offset];
    return code + this.code.slice(done);
  }

  /** `distance` runs through the marked code, from where `start` is in the plain one. */
  #unmarked(start: number, distance: number): number {
    let position = start + distance;
    for (const { offset, text } of this.#marks()) {
      if (offset >= position) break;
      if (offset >= start) position = Math.max(offset, position - text.length);
    }
    return position;
  }

  unmarkedOffset(offset: number): number {
    return this.#unmarked(0, offset);
  }

  unmarkedColumn(line: number, column: number): number {
    const start = this.#lineStarts()[line - 1];
    return start === undefined ? column : this.#unmarked(start, column - 1) - start + 1;
  }

  /** One bit for each function. The outline always counts. */
  get bits(): string {
    const bytes = Buffer.alloc(Math.ceil(this.ran.length / 8));
    this.ran[0] = 1;
    for (let index = 0; index < this.ran.length; index++) bytes[index >> 3]! |= this.ran[index]! << (index & 7);
    return bytes.toString("base64");
  }

  reset(): void {
    this.ran.fill(0);
    this.isRead = false;
  }
}
