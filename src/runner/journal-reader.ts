import fs from "node:fs";
import { createScratchFile } from "../system/scratch.ts";
import type { JournalRecord } from "./protocol.ts";

function parseLines(text: string): JournalRecord[] | undefined {
  try {
    return JSON.parse(`[${text.replaceAll("\n", ",")}]`);
  } catch {
    return undefined;
  }
}

const chunk = Buffer.allocUnsafe(256 * 1024);

/**
 * A worker appends its records to a file, and the parent reads them when it likes. Unlike a message, a record
 * survives a crash in the next instant, costs the parent no wake-up, and shares no channel with what tests write.
 */
export class JournalReader {
  readonly file: string;
  readonly #descriptor: number;
  #position = 0;
  #partial: Buffer[] = [];
  #isClosed = false;

  constructor() {
    ({ file: this.file, descriptor: this.#descriptor } = createScratchFile("journal"));
  }

  /** Hands over the records that were completed since the last call. Returns false if they are damaged. */
  drain(onRecord: (record: JournalRecord) => void): boolean {
    while (!this.#isClosed) {
      const bytes = chunk.subarray(0, fs.readSync(this.#descriptor, chunk, 0, chunk.length, this.#position));
      this.#position += bytes.length;
      const end = bytes.lastIndexOf("\n") + 1;
      const complete =
        end > 0 ? Buffer.concat([...this.#partial.splice(0), bytes.subarray(0, end - 1)]).toString() : undefined;
      if (end < bytes.length) this.#partial.push(Buffer.from(bytes.subarray(end)));
      const records = complete === undefined ? [] : parseLines(complete);
      if (!records) return false;
      const isLast = bytes.length < chunk.length;
      for (const record of records) onRecord(record);
      if (isLast) break;
    }
    return true;
  }

  /** Frees the space, between files. */
  rewind(): void {
    if (this.#position < chunk.length) return;
    fs.ftruncateSync(this.#descriptor);
    this.#position = 0;
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    fs.closeSync(this.#descriptor);
    fs.rmSync(this.file, { force: true });
  }
}
