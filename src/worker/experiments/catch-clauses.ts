// Breakpoints at the start of a script's `catch` clauses.
import type { Debugger, Session } from "node:inspector";

const CATCH = /\bcatch\s*(?:\(\s*([\w$]*)[^)]*\))?\s*\{/g;

/** Gives the name that each clause has for its error, if any, by the id of its breakpoint. */
export function breakAtCatchClauses(session: Session, scriptId: string): Map<string, string | undefined> {
  const clauses = new Map<string, string | undefined>();
  let source = "";
  session.post("Debugger.getScriptSource", { scriptId }, (_, answer) => (source = answer?.scriptSource ?? ""));
  const starts = [0, ...Array.from(source.matchAll(/\r\n|[\n\r\u2028\u2029]/g), (end) => end.index + end[0].length)];
  const offsetOf = ({ lineNumber, columnNumber = 0 }: Debugger.Location): number => starts[lineNumber]! + columnNumber;
  for (const { 0: opening, 1: name, index } of source.matchAll(CATCH)) {
    const offset = index + opening.length;
    const lineNumber = starts.findLastIndex((start) => start <= offset);
    const location = { scriptId, lineNumber, columnNumber: offset - starts[lineNumber]! };
    session.post("Debugger.setBreakpoint", { location }, (_, set) => {
      if (!set) return;
      // That of an empty clause moves on to code which also runs when nothing was thrown.
      if (!/^(?:\s|\/\/.*|\/\*[^]*?\*\/)*\}/.test(source.slice(offset, offsetOf(set.actualLocation) + 1)))
        clauses.set(set.breakpointId, name || undefined);
      else session.post("Debugger.removeBreakpoint", { breakpointId: set.breakpointId });
    });
  }
  return clauses;
}
