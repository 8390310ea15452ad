// The two ways to add up what ran, by source file: by its syntax as Istanbul does, or by its lines as c8 does.
import type { FileCoverageData } from "istanbul-lib-coverage";
import { transformer } from "../loader/compiled-module.ts";
import type { CoverageRules } from "../project/coverage.ts";
import type { ScriptCoverage } from "../runner/protocol.ts";
import { readTextIfPresent, toPosix } from "../system/files.ts";
import { getOrCreate, lazy } from "../system/values.ts";
import type { RanScript } from "./by-line.ts";
import { coverageLibrary } from "./load-library.ts";
import { dropEmptyLines, dropImplicitElse, dropModuleBranch } from "./omissions.ts";

/** `compiled` is the file that ran, which is most often the source itself. */
type IsWanted = (source: string, compiled: string) => boolean;

abstract class Sum<Part> {
  protected readonly sources = new Map<string, { compiled: string; parts: Part[] }>();

  constructor(protected readonly rules: CoverageRules | undefined) {}

  protected partsOf(source: string, compiled: string): Part[] {
    return getOrCreate(this.sources, source, () => ({ compiled, parts: [] })).parts;
  }

  has(source: string): boolean {
    return this.sources.has(source);
  }

  protected abstract finish(source: string, parts: Part[]): Promise<object[]>;

  async results(isWanted: IsWanted): Promise<Map<string, object[]>> {
    const results = new Map<string, object[]>();
    for (const [source, { compiled, parts }] of this.sources)
      if (isWanted(source, compiled)) results.set(source, await this.finish(source, parts));
    return results;
  }
}

export class SyntaxSum extends Sum<FileCoverageData> {
  /** A child ran the source as it is, and the workers ran what Inquest made of it. */
  async add(script: RanScript, counters: ScriptCoverage | undefined, isOfChild = false): Promise<void> {
    const ast = transformer().parseScript(script.file, script.code, isOfChild ? "unambiguous" : "commonjs");
    for (const data of await coverageLibrary().toIstanbul(script, ast, counters)) {
      const parts = this.partsOf(data.path, script.file);
      if (isOfChild && parts[0]) coverageLibrary().addCounts(parts[0], data);
      else parts.push(data);
    }
  }

  protected async finish(file: string, parts: FileCoverageData[]): Promise<object[]> {
    const source = readTextIfPresent(file) ?? "";
    const ends = lazy(() => transformer().nodeEndsOf(file, source));
    if (this.rules?.skipsImplicitElse?.(toPosix(file))) parts.forEach(dropImplicitElse);
    return parts.flatMap((data) => coverageLibrary().withoutHinted(data, source, (offset) => ends().get(offset)) ?? []);
  }
}

export class LineSum extends Sum<ScriptCoverage> {
  readonly #mappedLines = new Map<string, Set<number>>();

  async add(script: RanScript, counters: ScriptCoverage | undefined): Promise<void> {
    if (this.rules?.skipsEmptyLines)
      for (const [source, lines] of coverageLibrary().mappedLinesOf(script)) this.#mappedLines.set(source, lines);
    if (!counters) return void this.partsOf(script.file, script.file);
    for (const each of coverageLibrary().inSourceTerms(script, counters))
      this.partsOf(each.url, script.file).push(each);
  }

  protected async finish(file: string, parts: ScriptCoverage[]): Promise<object[]> {
    const data = await coverageLibrary().linesToIstanbul(file, parts);
    if (this.rules?.skipsEmptyLines) dropEmptyLines(data, readTextIfPresent(file) ?? "", this.#mappedLines.get(file));
    if (this.rules?.skipsModuleBranch && parts.length > 0) dropModuleBranch(data);
    return [data];
  }
}
