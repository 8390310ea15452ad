import { stripColor } from "../../../explain/text.ts";
import { placed } from "../../../loader/load-error.ts";

/** What TypeScript, Babel or SWC said about a file, as an error with a place. */
export function faultIn(file: string, fault: string): Error {
  const text = stripColor(fault).replaceAll(`${file}: `, "");
  const place = /:(\d+):(\d+) - error|\((\d+):(\d+)\)|:(\d+):(\d+)\]/.exec(text)?.slice(1).filter(Boolean) ?? [1, 1];
  // The report has a code frame of its own.
  const message = text
    .replace(/^(?:\s*>?\s*\d* +[|│].*|\d+ .*|\s*~+)$\n?/gm, "")
    .replace(/\n\s+at .*/g, "")
    .replace(/\n{2,}/g, "\n")
    .trim();
  return placed(new SyntaxError(message), "Cannot compile", { file, line: Number(place[0]), column: Number(place[1]) });
}
