// Ties V8's counters to a module's syntax, so that they stay right when an edit elsewhere moves the code.
import type { Unit } from "../../loader/transform/functions.ts";
import type { ScriptCoverage } from "../../runner/protocol.ts";
import type { CurrentModule } from "./current-modules.ts";

/** So far behind such a boundary of such a unit. */
type Anchor = [unit: number, boundary: number, distance: number];

export interface AnchoredScript extends Omit<ScriptCoverage, "functions"> {
  functions: [name: string, isBlockCoverage: boolean, ranges: [start: Anchor, end: Anchor, count: number][]][];
}

function anchorAt(offset: number, units: Unit[]): Anchor {
  const holds = ({ boundaries }: Unit): boolean => boundaries[0]! <= offset && offset < boundaries.at(-1)!;
  const { id, boundaries } = units.findLast(holds) ?? units[0]!;
  const index = Math.max(
    0,
    boundaries.findLastIndex((each) => each <= offset),
  );
  return [id, index, offset - boundaries[index]!];
}

export function anchored({ functions, ...script }: ScriptCoverage, module: CurrentModule): AnchoredScript {
  const at = (offset: number): Anchor => anchorAt(offset - module.compiled.headerLength, module.units());
  return {
    ...script,
    functions: functions.map(({ functionName, isBlockCoverage, ranges }) => [
      functionName,
      isBlockCoverage,
      ranges.map(({ startOffset, endOffset, count }) => [at(startOffset), at(endOffset), count]),
    ]),
  };
}

/** Gives nothing if a part that it counts is no longer there. */
export function placed({ functions, ...script }: AnchoredScript, module: CurrentModule): ScriptCoverage | undefined {
  let isLost = false;
  const offsetOf = ([id, index, distance]: Anchor): number => {
    const { boundaries = [] } = module.unitsById().get(id) ?? {};
    isLost ||= index >= boundaries.length;
    const next = boundaries[index + 1] ?? Infinity;
    return Math.max(0, Math.min(boundaries[index]! + distance, next - 1) + module.compiled.headerLength);
  };
  const found = functions.map(([functionName, isBlockCoverage, ranges]) => ({
    functionName,
    isBlockCoverage,
    ranges: ranges.map(([start, end, count]) => ({ startOffset: offsetOf(start), endOffset: offsetOf(end), count })),
  }));
  return isLost ? undefined : { ...script, functions: found };
}
