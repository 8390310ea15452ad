// Passes a file with new inline snapshots through the project's formatter, which leaves the inside of a literal alone.
import { withLineFeeds } from "../../project/snapshot-formats.ts";
import { callsIn } from "./snapshot-calls.ts";

/** Gives the text and its step of indentation, or nothing if there is no formatter. */
export type Formatter = (text: string) => { text: string; indentation: string } | undefined;

function reindented(literal: string, outer: string, step: string): string {
  const [first, ...lines] = literal.split("\n");
  const before = lines.pop()!.slice(0, -1);
  const width = before.length + (before.includes("\t") ? 1 : 2);
  return [first, ...lines.map((line) => line && outer + step + line.slice(width)), `${outer}\``].join("\n");
}

/** `written` are the texts that were put in. They move with their calls, and older snapshots stay as they are. */
export function formatted(file: string, source: string, written: string[], format: Formatter): string {
  const first = format(source);
  if (!first) return source;
  const literals = new Set(written.map((each) => withLineFeeds(each.slice(each.indexOf("`")))));
  const places = (callsIn(file, first.text) ?? []).flatMap((call) => call.arguments.map((each) => ({ call, ...each })));
  let { text } = first;
  for (const { call, start, end } of places.toSorted((a, b) => b.start - a.start)) {
    const literal = withLineFeeds(first.text.slice(start, end));
    if (!literal.includes("\n") || !literals.has(literal)) continue;
    const outer = /^[ \t]*/.exec(first.text.slice(first.text.lastIndexOf("\n", call.start) + 1))![0];
    text = text.slice(0, start) + reindented(literal, outer, first.indentation) + text.slice(end);
  }
  return text === first.text ? text : (format(text)?.text ?? text);
}
