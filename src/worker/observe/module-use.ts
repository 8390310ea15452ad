// Tells which functions of the project's modules a file has run, and which modules it has read as text.
import type { ModuleUse, ModuleVersion } from "../../inputs/usage.ts";
import { withoutMarks } from "../../loader/call-marks.ts";
import type { CompiledModule } from "../../loader/compiled-module.ts";
import type { Compiler } from "../../loader/compiler.ts";
import { textInputOf } from "../../loader/module-inputs.ts";
import { fileOf } from "../../loader/resolver.ts";
import type { ScriptCoverage } from "../../runner/protocol.ts";
import { getOrCreate } from "../../system/values.ts";

/** Makes the functions of a realm give their text without marks. Whoever reads one depends on all of its module. */
export function hideMarksIn(global: typeof globalThis, compiler: Compiler): void {
  if (!compiler.marksCalls) return;
  const { prototype } = global.Function;
  const original = prototype.toString;
  const noteRead = (variable: string): void => {
    for (const { marks } of compiler.evaluated) if (marks!.variable === variable) marks!.isRead = true;
  };
  // As a method it has no prototype, like the one that it stands for.
  const { toString } = {
    toString(this: unknown): string {
      return withoutMarks(original.call(this === toString ? original : this), noteRead);
    },
  };
  Object.defineProperty(prototype, "toString", { value: Object.setPrototypeOf(toString, prototype) });
}

/** The counters that the module would have had without its marks. */
export function unmarkedCoverage(script: ScriptCoverage, compiled: CompiledModule): ScriptCoverage {
  if (!compiled.marks) return script;
  const functions = script.functions
    // The function that takes the marks.
    .filter(({ ranges }) => ranges[0]!.startOffset !== 1)
    .map(({ ranges, ...rest }) => ({
      ...rest,
      ranges: ranges
        .map(({ startOffset, endOffset, count }) => ({
          startOffset: compiled.unmarkedOffset(startOffset),
          endOffset: compiled.unmarkedOffset(endOffset),
          count,
        }))
        .filter(({ startOffset, endOffset }, index) => index === 0 || startOffset < endOffset),
    }));
  return { ...script, functions };
}

export class ModuleUses {
  readonly #versions = new WeakMap<CompiledModule, ModuleVersion>();

  constructor(private readonly compiler: Compiler) {}

  #useOf(compiled: CompiledModule): ModuleUse {
    const { options, mode, marks } = compiled;
    const version = getOrCreate(this.#versions, compiled, () => ({
      id: options.file,
      variant: mode.variant,
      sources: [textInputOf(fileOf(options.file), compiled), ...(mode.compilation?.inputs ?? [])],
      functions: marks!.table.ids,
    }));
    return { version, ran: marks!.bits };
  }

  /** By file, for those that need not count as text. `keeps` makes what has run a part of the next record too. */
  take(files: ReadonlySet<string>, keeps: boolean): Map<string, ModuleUse[]> {
    const { compiler } = this;
    const byFile = new Map<string, CompiledModule[]>();
    // A barrel may have left a module for later, which then only has to compile and link.
    const loaded = [...files].flatMap((file) => compiler.loaded(file) ?? []).filter(({ marks }) => marks);
    for (const compiled of new Set([...compiler.evaluated, ...loaded]))
      getOrCreate(byFile, fileOf(compiled.options.file), () => []).push(compiled);
    const uses = new Map<string, ModuleUse[]>();
    for (const [file, modules] of byFile)
      if (!compiler.unmarked.has(file) && !modules.some(({ marks }) => marks!.isRead))
        uses.set(
          file,
          modules.map((each) => this.#useOf(each)),
        );
    if (keeps) return uses;
    for (const { marks } of [...byFile.values()].flat()) marks!.reset();
    compiler.evaluated.clear();
    compiler.unmarked.clear();
    return uses;
  }
}
