// Coverage as c8, `node --test` and Jest's V8 provider count it: every line is a statement, and each of V8's blocks a branch.
import { mergeScriptCovs } from "@bcoe/v8-coverage";
import {
  GREATEST_LOWER_BOUND,
  LEAST_UPPER_BOUND,
  type OriginalMapping,
  TraceMap,
  eachMapping,
  originalPositionFor,
  generatedPositionFor,
} from "@jridgewell/trace-mapping";
import type { FileCoverageData } from "istanbul-lib-coverage";
import v8ToIstanbul from "v8-to-istanbul";
import type { ScriptCoverage } from "../runner/protocol.ts";
import { isScript, readTextIfPresent } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import { lineStartsOf } from "../explain/text.ts";

type Counted = ScriptCoverage["functions"][number];

export interface RanScript {
  file: string;
  code: string;
  /** Its sources are absolute paths. */
  map: string | undefined;
  headerLength: number;
}

const MODULE_START = "(function*(__inquest_m)";
/** The loader's and the assertion rewriter's own functions and blocks. */
const GENERATED = /^[\s(){}?]*(?:catch\s*\(|throw\s*\(?)?__inquest_(?![it]\d)|^[\s;]*var __inquest_/;

type Mapping = OriginalMapping & { source: string };

/** Vue's compiler maps code of its own making to the start of the component, from where a range would span most of the file. */
const isPlaceholder = ({ source, line, column }: Mapping): boolean => line === 1 && column === 0 && !isScript(source);

/** Turns an offset in the code that ran into a source file and an offset there. */
function offsetMapper({ code, map }: RanScript): (offset: number) => [file: string, offset: number] | undefined {
  const [trace, starts, sources] = [new TraceMap(map!), lineStartsOf(code), new Map<string, [string, number[]]>()];
  return (offset) => {
    const line = starts.findLastIndex((start) => start <= offset);
    const column = offset - starts[line]!;
    const found = [
      { column, bias: GREATEST_LOWER_BOUND } as const,
      { column: column + 1, bias: LEAST_UPPER_BOUND } as const,
    ]
      .map((needle) => originalPositionFor(trace, { line: line + 1, ...needle }))
      .find((each): each is Mapping => each.source !== null && !isPlaceholder(each as Mapping));
    if (!found) return undefined;
    const [text, lines] = getOrCreate(sources, found.source, (): [string, number[]] => {
      const source = readTextIfPresent(found.source) ?? "";
      return [source, lineStartsOf(source)];
    });
    // A mapping stands for a stretch of text, as far as that is the same on both sides.
    const from = generatedPositionFor(trace, found);
    let [there, here] = [
      (lines[found.line - 1] ?? text.length) + found.column,
      from.line === line + 1 ? starts[line]! + from.column! : offset,
    ];
    while (here < offset && code[here] === text[there]) [here, there] = [here + 1, there + 1];
    return [found.source, there];
  };
}

/** The counters as if each source had run by itself, by the source's path. */
export function inSourceTerms(script: RanScript, { functions }: ScriptCoverage): ScriptCoverage[] {
  const { file, code, map, headerLength } = script;
  const mapOffset = map === undefined ? (offset: number): [string, number] => [file, offset] : offsetMapper(script);
  const headerEnd = code.startsWith(MODULE_START) ? code.indexOf("\n") : 0;
  const isTop = ({ ranges: [range] }: Counted): boolean =>
    range!.startOffset - headerLength <= Math.min(1, headerEnd) &&
    range!.endOffset - headerLength >= code.trimEnd().length - 2;
  const bySource = new Map<string, Counted[]>();
  const placed = (range: Counted["ranges"][number]): [string, Counted["ranges"][number]][] => {
    const [start, end] = [range.startOffset - headerLength, Math.min(code.length, range.endOffset - headerLength)];
    if (end <= headerEnd || GENERATED.test(code.slice(start, start + 40))) return [];
    const [first, last] = [mapOffset(Math.max(start, headerEnd)), mapOffset(end - 1)];
    const isEmpty = !first || !last || first[0] !== last[0] || first[1] >= last[1];
    return isEmpty ? [] : [[first[0], { startOffset: first[1], endOffset: last[1] + 1, count: range.count }]];
  };
  // Wrappers nest, and the innermost holds the module's own statements.
  const tops = functions.filter((each) => isTop(each) && each.functionName === "");
  const top = tops.at(-1);
  for (const source of map === undefined ? [file] : new TraceMap(map).sources) {
    const whole = {
      startOffset: 0,
      endOffset: readTextIfPresent(source ?? "")?.length ?? 0,
      count: top?.ranges[0]!.count ?? 1,
    };
    const blocks = (top?.ranges.slice(1) ?? [])
      .flatMap(placed)
      .flatMap(([each, range]) => (each === source ? range : []));
    if (whole.endOffset > 0)
      bySource.set(source!, [{ functionName: "", isBlockCoverage: true, ranges: [whole, ...blocks] }]);
  }
  for (const each of functions.filter((one) => !tops.includes(one))) {
    const [[source, own] = []] = placed(each.ranges[0]!);
    const blocks = each.ranges.slice(1).flatMap(placed);
    if (own) bySource.get(source!)?.push({ ...each, ranges: [own, ...blocks.map(([, range]) => range)] });
    // A compiler's own function, such as a template's, has no place in the source, but its blocks do.
    else
      for (const [holder, range] of blocks)
        bySource.get(holder)?.push({ functionName: "", isBlockCoverage: true, ranges: [range] });
  }
  return [...bySource].map(([url, all]) => ({ url, functions: all }));
}

/** By source, the lines that have left something in the compiled code. */
export function mappedLinesOf({ map }: RanScript): Map<string, Set<number>> {
  if (map === undefined) return new Map();
  const trace = new TraceMap(map);
  const lines = new Map(trace.resolvedSources.map((source) => [source, new Set<number>()]));
  eachMapping(trace, ({ source, originalLine }) => {
    if (source !== null) lines.get(source)?.add(originalLine);
  });
  return lines;
}

/** With no counters, nothing of the file has run. */
export async function linesToIstanbul(file: string, counters: ScriptCoverage[]): Promise<FileCoverageData> {
  const text = readTextIfPresent(file) ?? "";
  const converter = v8ToIstanbul(file, 0, { source: text.replaceAll("sourceMappingURL", "source_appingURL") || " " });
  await converter.load();
  const ranges = [{ startOffset: 0, endOffset: text.length, count: 0 }];
  const unrun = [{ functionName: "(empty-report)", isBlockCoverage: true, ranges }];
  converter.applyCoverage(
    counters.length > 0 ? mergeScriptCovs(counters.map((each) => ({ ...each, scriptId: "0" })))!.functions : unrun,
  );
  return Object.values(converter.toIstanbul())[0] as FileCoverageData;
}
