// Says in words what a reader could miss in two printed values.
import { isObject } from "../system/values.ts";
import { counted, grouped, withArticle } from "../system/words.ts";
import { hiddenStateOf } from "./hidden-state.ts";
import { inputsOf, isDomNode } from "./platform-state.ts";
import { print } from "./print.ts";
import { HOLE, bytesOf, classNameOf } from "./shape.ts";
import { atCharacter, commonPrefixLength, quote } from "./text.ts";

const LONG_STRING = 100;

function characterAt(text: string, index: number): string {
  const code = text.codePointAt(index);
  if (code === undefined) return "the end";
  return `${quote(String.fromCodePoint(code))} (U+${code.toString(16).toUpperCase().padStart(4, "0")})`;
}

function stringNote(left: string, right: string): string | undefined {
  const index = atCharacter(left, commonPrefixLength(left, right));
  const same = (normalize: (text: string) => string): boolean => normalize(left) === normalize(right);
  const where = `first differ at index ${grouped(index)}`;
  if (same((text) => text.replaceAll("\r\n", "\n")))
    return "the strings differ only in their line ends (\\r\\n against \\n)";
  if (same((text) => text.replace(/\n$/, ""))) return "the strings differ only in a final line break";
  if (same((text) => text.trimEnd())) return "the strings differ only in trailing white space";
  if (left.charCodeAt(index) > 0x7e || right.charCodeAt(index) > 0x7e) {
    const form = same((text) => text.normalize()) ? "; they are equal after normalize()" : "";
    return `the strings ${where}: ${characterAt(left, index)} against ${characterAt(right, index)}${form}`;
  }
  if (Math.max(left.length, right.length) <= LONG_STRING || left.includes("\n")) return undefined;
  return `the strings have ${grouped(left.length)} and ${counted(right.length, "character")}, and ${where}`;
}

function objectNote(left: object, right: object): string | undefined {
  if (Object.getPrototypeOf(left) !== Object.getPrototypeOf(right)) {
    if (Array.isArray(left) !== Array.isArray(right) || (isDomNode(left) && isDomNode(right))) return undefined;
    const [leftName, rightName] = [classNameOf(left), classNameOf(right)];
    return `the prototypes differ: ${leftName === rightName ? `two classes are both named ${leftName}` : `${leftName} against ${rightName}`}`;
  }
  if (isDomNode(left)) {
    const [leftInputs, rightInputs] = [left, right].map((node) => print(inputsOf(node), 60));
    return leftInputs === rightInputs ? undefined : `their controls hold ${leftInputs} against ${rightInputs}`;
  }
  const hidden = hiddenStateOf(left, true);
  if (hidden && !hidden.fields)
    return "its state cannot be seen, so it equals only itself; compare what it gives instead";
  const [leftBytes, rightBytes] = [bytesOf(left), bytesOf(right)];
  if (!leftBytes || !rightBytes) return undefined;
  const offset = commonPrefixLength(leftBytes, rightBytes);
  return `the bytes first differ at offset ${grouped(offset)} (0x${offset.toString(16)})`;
}

/** A note on two values that are known to differ, if the difference is easy to miss. */
export function noteOn(left: unknown, right: unknown): string | undefined {
  if (typeof left === "string" && typeof right === "string") return stringNote(left, right);
  if (left === 0 && right === 0) return "0 and -0 are different values here";
  if ((left === HOLE && right === undefined) || (left === undefined && right === HOLE))
    return "a hole in an array is not the same as undefined";
  if (typeof left === "symbol" && typeof right === "symbol" && left.description === right.description) {
    return "these are two different symbols with the same description";
  }
  if (typeof left === "function" && typeof right === "function") return "these are two different functions";
  try {
    if (isObject(left) && isObject(right)) return objectNote(left, right);
    const isSpelledAlike =
      !isObject(left) && !isObject(right) && typeof left !== typeof right && String(left) === String(right);
    return isSpelledAlike
      ? `the types differ: ${withArticle(typeof left)} against ${withArticle(typeof right)}`
      : undefined;
  } catch {
    return undefined;
  }
}
