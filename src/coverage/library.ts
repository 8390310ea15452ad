// V8's counters as Istanbul coverage, and its reports. A bundle of its own, loaded only under --coverage.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { mergeScriptCovs } from "@bcoe/v8-coverage";
import remapping from "@jridgewell/remapping";
import convert from "ast-v8-to-istanbul";
import libCoverage, {
  type CoverageMap,
  type FileCoverage,
  type FileCoverageData,
  type Range,
} from "istanbul-lib-coverage";
import libReport from "istanbul-lib-report";
import reports from "istanbul-reports";
import type { RanScript } from "./by-line.ts";
import { inputMapOf, traceInputMap } from "../loader/input-map.ts";
import { isFile, readTextIfPresent } from "../system/files.ts";
import type { ScriptCoverage } from "../runner/protocol.ts";
import { writeAtomically } from "../system/atomic-write.ts";

export { inSourceTerms, linesToIstanbul, mappedLinesOf } from "./by-line.ts";
export { withoutHinted } from "./hints.ts";

export type CoverageFiles = Record<string, object>;

export const mergeScripts = (scripts: ScriptCoverage[]): ScriptCoverage => mergeScriptCovs(scripts)!;

interface Node {
  type: string;
  name?: string;
  params?: Node[];
  expression?: Node;
  left?: Node;
  object?: Node;
  handler?: { param?: Node };
  argument?: { expressions?: Node[] };
}

const isGeneratedName = (name: string | undefined): boolean => name?.startsWith("__inquest_") === true;

/** What the loader and the assertion rewriter have added is no code of the user's. */
function ignoreNode(node: Node, type: string): boolean | "ignore-this-and-nested-nodes" {
  if (node.params?.[0]?.name === "__inquest_s") return "ignore-this-and-nested-nodes";
  if (type === "function") return isGeneratedName(node.params?.[0]?.name);
  // The `try` and the `throw` that are put around an assertion.
  if (isGeneratedName((node.handler?.param ?? node.argument?.expressions?.at(-1))?.name)) return true;
  return isGeneratedName(node.expression?.left?.object?.name);
}

/** A compiled file counts for the sources that its own map names, if they are there. */
export function withInputMap(script: RanScript): RanScript {
  const given = inputMapOf(script.file, readTextIfPresent(script.file) ?? "");
  const sources = given && traceInputMap(given)?.resolvedSources;
  const own = script.map === undefined ? undefined : JSON.parse(script.map);
  if (!sources?.some(isFile) || own?.sources.length > 1) return script;
  const theirs = { ...JSON.parse(given!.text), sources, sourceRoot: undefined, sourcesContent: undefined };
  return { ...script, map: JSON.stringify(own ? remapping([own, theirs], () => null) : theirs) };
}

/** By source. `counters` is absent for a file that no test loaded. */
export async function toIstanbul(
  { file, code, map, headerLength }: RanScript,
  ast: unknown,
  counters: ScriptCoverage | undefined,
): Promise<FileCoverageData[]> {
  const url = pathToFileURL(file).href;
  const parsed = map === undefined ? undefined : JSON.parse(map);
  const sources = parsed?.sources.map((source: string) =>
    path.isAbsolute(source) ? pathToFileURL(source).href : `${url}.other`,
  );
  const converted = await convert({
    code,
    wrapperLength: headerLength,
    sourceMap: parsed && { ...parsed, sources },
    coverage: { url, functions: counters?.functions ?? [] },
    ast: ast as never,
    ignoreNode: ignoreNode as never,
  });
  return JSON.parse(JSON.stringify(Object.values(converted).filter((each) => !each.path.endsWith(".other"))));
}

/** Two compilations of a source agree on where a statement starts, but not always on its end. */
export function addCounts(base: FileCoverageData, more: FileCoverageData): void {
  const keyOf = ({ start }: Range): string => `${start.line}:${start.column}`;
  const add = <Place>(
    places: Record<string, Place>,
    others: Record<string, Place>,
    rangeOf: (place: Place) => Range,
    sum: (own: string, other: string) => void,
  ): void => {
    const ids = new Map(Object.entries(others).map(([id, place]) => [keyOf(rangeOf(place)), id]));
    for (const [id, place] of Object.entries(places))
      if (ids.has(keyOf(rangeOf(place)))) sum(id, ids.get(keyOf(rangeOf(place)))!);
  };
  add(
    base.statementMap,
    more.statementMap,
    (range) => range,
    (own, other) => (base.s[own]! += more.s[other]!),
  );
  add(
    base.fnMap,
    more.fnMap,
    ({ decl }) => decl,
    (own, other) => (base.f[own]! += more.f[other]!),
  );
  add(
    base.branchMap,
    more.branchMap,
    ({ loc }) => loc,
    (own, other) => (base.b[own] = base.b[own]!.map((count, index) => count + (more.b[other]![index] ?? 0))),
  );
}

function mapOf(parts: CoverageFiles[], root: string): CoverageMap {
  const map = libCoverage.createCoverageMap({});
  for (const [file, data] of parts.flatMap(Object.entries))
    map.addFileCoverage({ ...(structuredClone(data) as FileCoverageData), path: path.resolve(root, file) });
  return map;
}

/** Istanbul's lines, and the further lines of each statement that holds no other. */
function hitsByLine(coverage: FileCoverage): Record<number, number> {
  const hits = coverage.getLineCoverage();
  for (const [id, { start, end }] of Object.entries(coverage.statementMap)) {
    const further = Array.from({ length: end.line - start.line }, (_, index) => start.line + 1 + index);
    if (further.every((line) => hits[line] === undefined)) for (const line of further) hits[line] = coverage.s[id]!;
  }
  return hits;
}

export type Metric = "lines" | "statements" | "functions" | "branches";

export type Totals = Record<Metric, { total: number; covered: number; pct: number }>;

export interface Report {
  name: string;
  options: object | undefined;
}

export interface MergedCoverage {
  byPath: Record<string, object>;
  totalsOf(files: string[]): Totals;
  /** How often each line ran. Gives nothing for a file that is not measured. */
  hitsOf(file: string): Record<number, number> | undefined;
  /** Writes the report files, and returns what the text reports have to say. */
  report(wanted: Report[], folder: string, width: number): string;
}

export function mergeCoverage(parts: CoverageFiles[], root: string): MergedCoverage {
  const map = mapOf(parts, root);
  return {
    byPath: JSON.parse(JSON.stringify(map)),
    totalsOf: (files) =>
      files.reduce((sum, file) => sum.merge(map.fileCoverageFor(file).toSummary()), libCoverage.createCoverageSummary())
        .data,
    hitsOf: (file) => (file in map.data ? hitsByLine(map.fileCoverageFor(file)) : undefined),
    report(wanted, folder, width): string {
      let text = "";
      // Istanbul's own writers colour by rules of their own, and do not write atomically.
      const writeFile = (file: string | null | undefined): object => {
        let content = "";
        const write = (part: string): void => void (content += part);
        const close = (): void =>
          void (file && file !== "-" ? writeAtomically(path.join(folder, file), content) : (text += content));
        return { write, println: (line: string) => write(`${line}\n`), colorize: (part: string) => part, close };
      };
      const context = libReport.createContext({ dir: folder, coverageMap: map });
      const { writer } = context as unknown as { writer: { writeFile: unknown } };
      writer.writeFile = writeFile;
      for (const { name, options } of wanted)
        reports.create(name as "text", { projectRoot: root, maxCols: width, ...options } as object).execute(context);
      return text;
    },
  };
}
