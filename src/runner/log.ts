// What one test writes, within bounds: its start, its end, and the last of its standard error in between.
import type { Output } from "./events.ts";

type Chunk = Output["chunks"][number];

const HEAD = 4000;
const TAIL = 12_000;
const ERRORS_BETWEEN = 4000;

/** The last characters of what it is given. Each chunk knows how many were left out before it. */
class Ending {
  chunks: Chunk[] = [];
  size = 0;
  /** Left out after the last chunk. */
  gap = 0;

  add({ stream, text, gap = 0 }: Chunk): void {
    const last = this.chunks.at(-1);
    this.gap += gap;
    if (last?.stream === stream && this.gap === 0) last.text += text;
    else this.chunks.push({ stream, text, ...(this.gap > 0 && { gap: this.gap }) });
    this.size += text.length;
    this.gap = 0;
  }

  /** Takes off its start, and returns that. */
  trimTo(limit: number): Chunk[] {
    const taken: Chunk[] = [];
    while (this.size > limit) {
      const first = this.chunks[taken.length]!;
      const cut = cutAt(first.text, this.size - limit);
      this.size -= cut;
      if (cut === first.text.length) taken.push(first);
      else {
        this.chunks = [{ stream: first.stream, text: first.text.slice(cut) }, ...this.chunks.slice(taken.length + 1)];
        return [...taken, { ...first, text: first.text.slice(0, cut) }];
      }
    }
    this.chunks = this.chunks.slice(taken.length);
    return taken;
  }
}

/** The first place from `least` on that begins a line, if one is near, and in any case splits no character. */
function cutAt(text: string, least: number): number {
  if (least >= text.length) return text.length;
  const lineEnd = text.slice(least - 1, least + 200).indexOf("\n");
  return lineEnd >= 0 ? least + lineEnd : least + Number(/[\udc00-\udfff]/.test(text[least]!));
}

const lengthOf = (chunks: Chunk[]): number => chunks.reduce((sum, { text, gap = 0 }) => sum + text.length + gap, 0);

export class Log {
  readonly #head = new Ending();
  readonly #errors = new Ending();
  readonly #tail = new Ending();
  /** Left out before the first of `#errors`. */
  #beforeErrors = 0;

  /** Takes up a log that had been closed. */
  static from({ chunks, dropped }: Output): Log {
    const log = new Log();
    let missing = dropped;
    for (const { stream, text, gap = 0 } of chunks) {
      log.#tail.add({ stream, text, gap });
      missing -= gap;
    }
    log.#tail.gap = missing;
    return log;
  }

  get size(): number {
    return this.#head.size + this.#errors.size + this.#tail.size;
  }

  add(stream: Chunk["stream"], text: string): void {
    if (text !== "") this.#tail.add({ stream, text });
    // Trimming on every line would copy the whole ending each time.
    if (this.#tail.size > 4 * (HEAD + TAIL)) this.#trim();
  }

  /** Notes characters that were left out at this point. */
  skip(count: number): void {
    this.#trim();
    this.#tail.gap += count;
  }

  #trim(): void {
    if (this.#head.size === 0 && this.#tail.size > HEAD + TAIL)
      for (const chunk of this.#tail.trimTo(this.#tail.size - HEAD)) this.#head.add(chunk);
    if (this.#head.size === 0) return;
    for (const chunk of this.#tail.trimTo(TAIL)) {
      if (chunk.stream === "stderr") this.#errors.add(chunk);
      else this.#errors.gap += lengthOf([chunk]);
    }
    this.#beforeErrors += lengthOf(this.#errors.trimTo(ERRORS_BETWEEN));
  }

  toOutput(): Output {
    this.#trim();
    const all = new Ending();
    for (const [part, before] of [
      [this.#head, 0],
      [this.#errors, this.#beforeErrors],
      [this.#tail, 0],
    ] as const) {
      all.gap += before;
      for (const chunk of part.chunks) all.add(chunk);
      all.gap += part.gap;
    }
    // A slice would keep the whole of the text that it was cut from.
    const chunks = lengthOf(all.chunks) > all.size ? structuredClone(all.chunks) : all.chunks;
    return { chunks, dropped: lengthOf(chunks) - all.size + all.gap };
  }
}
