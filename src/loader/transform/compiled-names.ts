// A compiler spells an imported `sum` as `(0, _math.sum)`. A failure shows the name that the user wrote.
import type { AssertionSite, Term } from "../../explain/assertion-site.ts";
import { escapeRegExp } from "../../system/words.ts";
import { type Node, unwrapped } from "./syntax.ts";

const MODULE_VARIABLE = /^(?:var|const) (_[\w$]+|[\w$]+_\d+) = (?:\/\*.*?\*\/ ?)?(?:[\w.]+\()?require\(/gm;

/** `(0, f)` is `f` without its receiver. */
export function calleeOf(callee: Node): Node {
  const node = unwrapped(callee);
  const isDetached = node.type === "SequenceExpression" && node.expressions.length === 2;
  return isDetached && node.expressions[0]!.type === "Literal" ? node.expressions[1]! : callee;
}

export function withSourceNames(site: AssertionSite, code: string): AssertionSite {
  const variables = [...code.matchAll(MODULE_VARIABLE)].map(([, name]) => escapeRegExp(name!));
  if (variables.length === 0 || (!code.includes("__esModule") && !/\(0, |_interop/.test(code))) return site;
  const member = `(${variables.join("|")})(?:\\.|\\["(?=default"\\]))([\\w$]+)(?:(?<=\\["default)"\\])?`;
  const pattern = new RegExp(`\\(0, ${member}\\)|(?<![\\w$.])${member}`, "g");
  const nameIn = (...[, a, b, variable = a, name = b]: (string | undefined)[]): string =>
    name === "default" ? variable!.replace(/^_|_\d+$/, "") : name!;
  const matches = [...site.text.matchAll(pattern)];
  const moved = (offset: number): number =>
    matches.reduce((result, match) => {
      if (offset <= match.index) return result;
      const [length, kept] = [match[0].length, nameIn(...match).length];
      const inside = offset - match.index;
      return result - (inside >= length ? length - kept : inside);
    }, offset);
  const adapt = (term: Term): Term => {
    const children = term.children.map(adapt).filter(({ start, end }) => end > start);
    const isName = term.kind === "member" && children.length === 0;
    return {
      ...term,
      children,
      kind: isName ? "name" : term.kind,
      start: moved(term.start),
      end: moved(term.end),
      callee: term.callee?.replace(pattern, nameIn),
    };
  };
  const [text, callee] = [site.text, site.callee].map((each) => each.replace(pattern, nameIn));
  return { ...site, text: text!, callee: callee!, term: adapt(site.term) };
}
