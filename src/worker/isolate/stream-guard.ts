// The state of the standard streams, which is not in their properties.
import type { Readable } from "node:stream";

export class StreamGuard {
  readonly #outputs = [process.stdout, process.stderr];
  #input: Readable | undefined;

  /** Node opens standard input on first use, so the guard must not be the one to ask for it. */
  constructor() {
    const { get } = Object.getOwnPropertyDescriptor(process, "stdin")!;
    if (get) Object.defineProperty(process, "stdin", { get: () => (this.#input = get.call(process)) });
  }

  /** What a corked stream has held back still goes to the file that wrote it. Names a stream that is beyond repair. */
  restore(): string | undefined {
    for (const stream of this.#outputs) {
      for (let corks = stream.writableCorked; corks > 0; corks--) stream.uncork();
      stream.setDefaultEncoding("utf8");
      if (stream.writableLength > 0 || stream.writableEnded || stream.errored) return "a standard stream left blocked";
    }
    const input = this.#input;
    const isUsed = input && (input.destroyed || input.readableLength > 0 || input.readableEncoding !== null);
    return isUsed || input?.readableEnded ? "a use of standard input" : undefined;
  }
}
