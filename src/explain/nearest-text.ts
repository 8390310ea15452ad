// Finds the stretch of a text that is most like a phrase which it lacks.
import { atCharacter } from "./text.ts";

const MIN_OVERLAP = 3;
const FOLLOWING = 12;

export type Anchor = "start" | "end" | "anywhere";

/** The greatest length up to `limit` that passes a test which all shorter ones pass. */
function longest(limit: number, passes: (length: number) => boolean): number {
  let [low, high] = [0, limit];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (passes(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Keeps the length, so that an index into the result is one into the text. */
const blurred = (text: string): string => text.replace(/\s/g, " ").replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** Where the stretch starts that is most like the phrase. */
function nearestStart(original: string, wanted: string): number | undefined {
  const [text, phrase] = [blurred(original), blurred(wanted)];
  const head = longest(phrase.length, (length) => text.includes(phrase.slice(0, length)));
  const tail = longest(phrase.length, (length) => text.includes(phrase.slice(-length)));
  if (head + tail < phrase.length / 2 || Math.max(head, tail) < Math.min(MIN_OVERLAP, phrase.length - 1))
    return undefined;
  if (head >= tail) return text.indexOf(phrase.slice(0, head));
  const start = Math.max(0, text.indexOf(phrase.slice(-tail)) + tail - phrase.length);
  // The stretch may be longer than the phrase, and then starts a little earlier.
  const earlier = head > 0 ? text.lastIndexOf(phrase.slice(0, head), start) : -1;
  return earlier >= 0 && start - earlier <= FOLLOWING ? earlier : start;
}

export function nearestStretch(text: string, phrase: string, anchor: Anchor): [start: number, end: number] | undefined {
  const starts = { start: 0, end: Math.max(0, text.length - phrase.length) };
  const start = anchor === "anywhere" ? nearestStart(text, phrase) : starts[anchor];
  if (start === undefined) return undefined;
  const end = start + phrase.length;
  const ending = phrase.slice(-MIN_OVERLAP);
  const laterEnd = text.slice(end - ending.length, end + FOLLOWING).indexOf(ending);
  if (anchor === "anywhere" && laterEnd > 0) return [atCharacter(text, start), end + laterEnd];
  // The stretch takes in the rest of its last word.
  const rest = /^[\p{L}\p{N}.]*/u.exec(text.slice(end, end + FOLLOWING))![0];
  return [atCharacter(text, start), atCharacter(text, end + rest.length)];
}
