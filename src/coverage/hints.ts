// Comments that leave code out of the coverage. They are read in the source, since compiling moves or drops them.
import type { FileCoverageData, Range } from "istanbul-lib-coverage";
import { lineStartsOf } from "../explain/text.ts";

const NEXT =
  /(?:\/\*+|\/\/)\s*(?:istanbul|[cv]8|node:coverage)\s+ignore\s+next\b(?!\s+\d)(?:(?:(?!\*\/).)*\*\/|.*)\s*/g;
const WHOLE_FILE = /(?:\/\*+|\/\/)\s*(?:istanbul|[cv]8)\s+ignore\s+file\b/;
const DISABLED = /\/\*\s*node:coverage\s+disable\s*\*\/[^]*?(?:\/\*\s*node:coverage\s+enable\s*\*\/|$)/g;

/** `endOfNodeAt` gives the end of the largest piece of syntax that starts at an offset. */
export function withoutHinted(
  data: FileCoverageData,
  source: string,
  endOfNodeAt: (offset: number) => number | undefined,
): FileCoverageData | undefined {
  if (WHOLE_FILE.test(source)) return undefined;
  const spans = [
    ...[...source.matchAll(NEXT)].map(({ index, 0: text }) => [
      index + text.length,
      endOfNodeAt(index + text.length) ?? 0,
    ]),
    ...[...source.matchAll(DISABLED)].map(({ index, 0: text }) => [index, index + text.length]),
  ];
  if (spans.length === 0) return data;
  const lineStarts = lineStartsOf(source);
  const isHinted = ({ start }: Range): boolean => {
    const offset = (lineStarts[start.line - 1] ?? 0) + start.column;
    return spans.some(([from, to]) => from! <= offset && offset < to!);
  };
  const kept = <Place, Count>(
    places: Record<string, Place>,
    counts: Record<string, Count>,
    rangeOf: (place: Place) => Range,
  ): [Record<string, Place>, Record<string, Count>] => {
    const keys = Object.keys(places).filter((key) => !isHinted(rangeOf(places[key]!)));
    return [{ ...keys.map((key) => places[key]!) }, { ...keys.map((key) => counts[key]!) }] as never;
  };
  const [statementMap, s] = kept(data.statementMap, data.s, (range) => range);
  const [fnMap, f] = kept(data.fnMap, data.f, ({ decl }) => decl);
  const [branchMap, b] = kept(data.branchMap, data.b, ({ loc }) => loc);
  return { ...data, statementMap, s, fnMap, f, branchMap, b };
}
