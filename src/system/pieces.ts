/** Text that is made as it is written, since the whole may be longer than a string can be. */
export type Pieces = string | Iterable<string>;

const BATCH_LENGTH = 64 * 1024;

/** Joins small pieces, so that each does not cost a call of the system. */
export function* inBatches(pieces: Pieces): Generator<string> {
  let batch = "";
  for (const piece of typeof pieces === "string" ? [pieces] : pieces) {
    batch += piece;
    if (batch.length < BATCH_LENGTH) continue;
    yield batch;
    batch = "";
  }
  if (batch !== "") yield batch;
}

export function* concatenated(parts: Iterable<Pieces>): Generator<string> {
  for (const part of parts) yield* typeof part === "string" ? [part] : part;
}

export function* asLines(lines: Iterable<string>): Generator<string> {
  for (const line of lines) yield `${line}\n`;
}
