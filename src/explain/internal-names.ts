// V8 quotes code in messages such as "x.y is not a function". That is rewritten code, and the user wrote other names.
import type { Location } from "./failure.ts";
import { codeFrame } from "./stack.ts";

const IMPORTED = /\(0 ?, ?__inquest_i\d+\.([\w$]+)\)|__inquest_i\d+\.([\w$]+)(?=(\.[\w$]+)?)/g;
export const RECORDED_TERM = /(__inquest_t\d+)(?:\[(\d+)\]|\.(\d+))/g;

/** A default import goes by a name of the user's choice, which only the source has. */
function nameOfDefault(location: Location | undefined, member: string | undefined): string | undefined {
  const [frame] = location ? codeFrame(location, 0) : [];
  const line = frame?.lines[0] ?? "";
  if (!member) return /^(?:new )?([\w$]+)/.exec(line.slice((frame?.column ?? 1) - 1))?.[1];
  return [...line.matchAll(/([\w$]+)(?=(\.[\w$]+))/g)].find((match) => match[2] === member)?.[1];
}

export function withoutInternalNames(message: string, location: Location | undefined): string {
  if (!message.includes("__inquest_")) return message;
  return message
    .replace(IMPORTED, (_, called?: string, read?: string, member?: string) => {
      const name = (called ?? read)!;
      return name === "default" ? (nameOfDefault(location, member) ?? name) : name;
    })
    .replace(RECORDED_TERM, "(intermediate value)");
}
