// Puts in words how the state in which a test starts differs after a polluter.
import { SKETCHED, type StateSketch } from "../runner/experiment.ts";
import { counted } from "../system/words.ts";

const MAX_LISTED = 6;

const textOf = (value: string): string => value.split("\0")[0]!;

function spelled(path: string): string {
  const [module, member] = path.split("\0");
  if (member === undefined) return path.replace(/^globalThis\.(?=\w+\.)/, "");
  return module!.startsWith("node:")
    ? module!.slice("node:".length) + member
    : `${member.replace(/^\./, "")} of ${module}`;
}

function describe(path: string, before: string | undefined, after: string | undefined): string {
  const name = spelled(path);
  if (after === SKETCHED.clock) return "a fake clock";
  if (after === SKETCHED.spy) return `a spy on ${name.replace(/^globalThis\./, "")}`;
  if (after === undefined) return `${name} removed`;
  const [was, is] = [before && textOf(before), textOf(after)];
  if (is === SKETCHED.hidden || is === was) return `${name} ${before === undefined ? "set" : "changed"}`;
  return `${name} = ${is}${was === undefined || was === SKETCHED.hidden || was === SKETCHED.unread ? "" : `, was ${was}`}`;
}

const parentOf = (path: string): string => path.replace(/(?:\.[^.[\0]*|\[[^[]*\])$/, "");

/** Takes two sketches of each. What differs between those two is nobody's doing. */
export function leftBehind([clean, cleanAgain]: StateSketch[], [polluted, pollutedAgain]: StateSketch[]): string[] {
  if (!clean || !cleanAgain || !polluted || !pollutedAgain) return [];
  const modules = new Set(Object.keys(clean).map((path) => path.split("\0")[0]));
  const isChanged = (path: string): boolean => {
    const [before, after] = [clean[path], polluted[path]];
    if (before === after || before !== cleanAgain[path] || after !== pollutedAgain[path]) return false;
    if (after === SKETCHED.spy || after === SKETCHED.clock) return true;
    // Globals that are made on first use, and modules that only the polluter loads, are no changes.
    for (let above = path, last = ""; above !== last; [last, above] = [above, parentOf(above)])
      if (clean[above] === SKETCHED.unread || polluted[above] === SKETCHED.unread) return false;
    return !path.includes("\0") || modules.has(path.split("\0")[0]);
  };
  const changed = new Set([...Object.keys(polluted), ...Object.keys(clean)].filter(isChanged));
  const isWhole = (path: string): boolean =>
    changed.has(path) && (!(path in clean) || !(path in polluted) || /^\(|^\[Function/.test(polluted[path]!));
  const withChangedMember = new Set([...changed].map(parentOf).filter((path) => !isWhole(path)));
  const telling = [...changed].filter(
    (path) => !withChangedMember.has(path) && !isWhole(parentOf(path)) && !isWhole(parentOf(parentOf(path))),
  );
  const lines = [...new Set(telling.map((path) => describe(path, clean[path], polluted[path])))];
  // A fake clock replaces many globals, not all of which bear its mark.
  const listed = lines.includes("a fake clock")
    ? lines.filter((line) => !/Date|Intl|Timeout|Interval|Immediate|Microtask|timers|\[Function/.test(line))
    : lines;
  const rest = listed.length - MAX_LISTED;
  return rest > 0 ? [...listed.slice(0, MAX_LISTED), `… ${counted(rest, "more", "more")}`] : listed;
}
