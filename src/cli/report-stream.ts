// Writes reports to a standard stream in order, no faster than they are read, and knows whether all arrived.
import fs from "node:fs";
import { Socket } from "node:net";
import { type Pieces, inBatches } from "../system/pieces.ts";

export class ReportStream {
  /** The first error. Nothing is written after it, as a report with a hole could pass for a whole one. */
  fault: unknown;
  readonly #write: NodeJS.WriteStream["write"];
  readonly #waiting: Pieces[] = [];
  #sent = Promise.resolve();
  #pouring: Promise<void> | undefined;

  constructor(private readonly stream: NodeJS.WriteStream & { fd: number }) {
    this.#write = stream.write.bind(stream);
  }

  /** Returns whether there is room for more. */
  #send(text: string): boolean {
    let hasRoom = true;
    try {
      // Node's stream for a file takes a part that was written for the whole.
      if (!((this.stream as object) instanceof Socket)) fs.writeFileSync(this.stream.fd, text);
      else
        this.#sent = new Promise((resolve) => {
          hasRoom = this.#write(text, (error) => resolve(void (this.fault ??= error ?? undefined)));
        });
    } catch (error) {
      this.fault ??= error;
    }
    return hasRoom;
  }

  async #pour(): Promise<void> {
    try {
      for (; this.#waiting.length > 0; this.#waiting.shift())
        for (const batch of inBatches(this.#waiting[0]!)) {
          if (this.fault) break;
          if (!this.#send(batch)) await this.#sent;
        }
    } catch (error) {
      this.fault ??= error;
      this.#waiting.length = 0;
    }
  }

  write(text: Pieces): void {
    if (this.fault) return;
    if (typeof text === "string" && this.#waiting.length === 0) this.#send(text);
    else if (this.#waiting.push(text) === 1) this.#pouring = this.#pour();
  }

  /** Resolves when the system has taken all of it, or has refused. */
  async flush(): Promise<void> {
    await this.#pouring;
    await this.#sent;
  }
}
