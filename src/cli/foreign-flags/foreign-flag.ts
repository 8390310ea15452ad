// What a flag of another runner can turn into.
import { UsageError } from "../../system/usage-error.ts";
import type { Flags } from "../../project/flags.ts";

/** A command line on its way into Inquest's terms. */
export interface Line {
  readonly given: string[];
  /** In Inquest's spelling, still to be parsed. */
  readonly words: string[];
  /** What no flag of Inquest's own can say. */
  readonly flags: Flags;
  /** By reporter, or under "" for the only one that needs a file. */
  readonly outputFiles: Map<string, string>;
  invertsName: boolean;
}

/** `flag` is as it was typed. */
export type ForeignFlag =
  | { takes: "nothing"; apply(isOn: boolean, line: Line): void }
  | { takes: "one" | "many"; apply(value: string, line: Line, flag: string): void }
  /** A value is taken after `=`, or from the next word if that matches. */
  | { takes: "optional"; next: RegExp | undefined; apply(value: string | boolean, line: Line, flag: string): void }
  | { takes: "advice"; advice: string };

export const toggle = (apply: (isOn: boolean, line: Line) => void): ForeignFlag => ({ takes: "nothing", apply });

export const valued = (
  apply: (value: string, line: Line, flag: string) => void,
  takes: "one" | "many" = "one",
): ForeignFlag => ({
  takes,
  apply,
});

export const optional = (
  next: RegExp | undefined,
  apply: (value: string | boolean, line: Line, flag: string) => void,
): ForeignFlag => ({ takes: "optional", next, apply });

export const whenOn = (...words: string[]): ForeignFlag => toggle((isOn, line) => isOn && line.words.push(...words));

export const whenOff = (...words: string[]): ForeignFlag => toggle((isOn, line) => isOn || line.words.push(...words));

export const renamed = (own: string, takes?: "many"): ForeignFlag =>
  valued((value, line) => line.words.push(`${own}=${value}`), takes);

export const advise = (advice: string): ForeignFlag => ({ takes: "advice", advice });

export const badValue = (flag: string, value: string | boolean, wanted: string): UsageError =>
  new UsageError(`${flag}: "${value}" is invalid. Give ${wanted}.`);

export function wholeNumberOf(value: string, flag: string, least = 0): number {
  if (/^\d{1,15}$/.test(value) && Number(value) >= least) return Number(value);
  throw badValue(flag, value, `a whole number, ${least} or more`);
}

export function regExpOf(value: string, flag: string): string {
  try {
    return (void new RegExp(value), value);
  } catch {
    throw badValue(flag, value, "a regular expression, with a backslash before each special character");
  }
}
