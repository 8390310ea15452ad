// Reads a function's first parameter from its source: whether it wants `done`, and which fixtures.
import type { AnyFunction } from "../../system/values.ts";

const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;

function parametersOf(fn: AnyFunction): string {
  const source = Function.prototype.toString.call(fn).slice(0, 2000).replace(COMMENTS, "");
  return /^(?:async\s+)?([\w$]+)\s*=>/.exec(source)?.[1] ?? source.slice(source.indexOf("(") + 1).trimStart();
}

export const firstParameterName = (fn: AnyFunction): string | undefined => /^[\w$]+/.exec(parametersOf(fn))?.[0];

/** Splits at the commas that no bracket encloses, up to the bracket that closes the list. */
function splitList(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const character of text) {
    if ("([{".includes(character)) depth++;
    if (")]}".includes(character) && --depth < 0) break;
    if (character === "," && depth === 0) items.push("");
    else items[items.length - 1] += character;
  }
  return items.map((item) => item.trim());
}

/** The keys that a parameter destructures, or nothing if it is no object pattern. A rest element takes `all`. */
export function destructuredKeys(fn: AnyFunction, position = 0, all: string[] = []): string[] | undefined {
  const parameter = splitList(parametersOf(fn))[position];
  const keysOf = (item: string): string | string[] =>
    item.startsWith("...") ? all : (/^(["']?)([\w$]+|(?<=["']).*?)\1(?![\w$])/.exec(item)?.[2] ?? []);
  return parameter?.startsWith("{") ? splitList(parameter.slice(1)).flatMap(keysOf) : undefined;
}
