// How much a page may hold. A browser reads its data as one string, and keeps that several times over.
import { stripColor } from "../../explain/text.ts";
import type { FileResult } from "../../runner/events.ts";
import { UsageError } from "../../system/usage-error.ts";

const MAX_MB = 100;
/** Counted for each text, so that very short ones reach the limit before they fill a map. */
const OVERHEAD = 8;

export class PageSize {
  #characters = 0;

  add(text: string): void {
    if ((this.#characters += text.length + OVERHEAD) > MAX_MB * 1e6)
      throw new UsageError(
        `a page holds up to ${MAX_MB} MB of distinct failures and logs, and this run has more. Use the json or junit reporter, or run fewer tests at once.`,
      );
  }
}

/** Counting the lines takes a small part of the time that rendering them would. */
export function refuseTooManyLogs(files: FileResult[]): void {
  const [size, seen] = [new PageSize(), new Set<string>()];
  for (const { output } of files.flatMap((result) => [result, ...result.tests]))
    for (const { text } of output.chunks)
      for (const line of stripColor(text).split("\n")) if (seen.size < seen.add(line).size) size.add(line);
}
