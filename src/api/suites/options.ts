// From the options and modifiers that a user writes to those of the tree.
import { print } from "../../explain/print.ts";
import { type AnyFunction, isObject, messageOf, toArray } from "../../system/values.ts";
import { nearest } from "../../system/words.ts";
import type { NodeOptions } from "../../worker/run/tree.ts";
import { compatOf } from "../conventions.ts";
import type { Style } from "./style.ts";

export type Flags = Record<string, any>;

export const MODIFIERS = ["skip", "only", "todo", "concurrent", "sequential", "fails", "shuffle"];
const OPTION_NAMES = ["panics", "tags", "timeout", "retry", "repeats", "soft", "meta", "bail", ...MODIFIERS];

/** `retry` is a count, or has one with a delay and a condition. */
export function retryOptions(retry: unknown): NodeOptions {
  if (!isObject(retry)) return { retry: retry as number | undefined };
  const { count = 0, delay, condition } = retry as Flags;
  const retryIf = (thrown: unknown): boolean =>
    Boolean(typeof condition === "function" ? condition(thrown) : messageOf(thrown).match(condition));
  return { retry: count, retryDelay: delay, retryIf: condition && retryIf };
}

function optionsOfTags(tags: string[]): Flags {
  const { tagOptions = [], hasStrictTags } = compatOf();
  const unknown = tags.find((tag) => !tagOptions.some(({ name }) => name === tag));
  if (hasStrictTags && unknown !== undefined)
    throw new Error(
      `The tag "${unknown}" is not defined in the configuration. Add it to "tags", or turn "strictTags" off.`,
    );
  return Object.assign({}, ...tagOptions.filter(({ name }) => tags.includes(name)));
}

function toNodeOptions(given: Flags, style: Style): NodeOptions {
  for (const key of style.ignoresUnknownOptions ? [] : Object.keys(given)) {
    if (!OPTION_NAMES.includes(key))
      throw new TypeError(`"${key}" is not an option of a test. The nearest is "${nearest(key, OPTION_NAMES)}".`);
  }
  const tags = given.tags === undefined ? undefined : toArray<string>(given.tags);
  const flags = tags ? { ...optionsOfTags(tags), ...given } : given;
  const { panics, timeout, retry, repeats, soft, only, fails, shuffle, bail } = flags;
  return {
    timeout,
    repeats,
    soft,
    only,
    focusRule: only ? style.focusRule : undefined,
    fails,
    shuffle,
    bail,
    tags,
    meta: flags.meta,
    panics: panics === false ? undefined : panics,
    mode: only && style.prefersOnly ? undefined : flags.todo ? "todo" : flags.skip ? "skip" : undefined,
    concurrent: flags.sequential ? false : flags.concurrent,
    ...retryOptions(retry),
  };
}

/** Takes `(fn, timeout or options)` and `(options, fn)`. */
export function readArguments(
  style: Style,
  flags: Flags,
  second: unknown,
  third: unknown,
): [NodeOptions, AnyFunction | undefined] {
  const [given, fn] = typeof second === "object" && second !== null ? [second, third] : [third, second];
  if (fn !== undefined && fn !== null && typeof fn !== "function")
    throw new TypeError(`The body of a test or a suite is a function, but got ${print(fn)}.`);
  return [
    toNodeOptions({ ...flags, ...(typeof given === "number" ? { timeout: given } : (given as Flags)) }, style),
    (fn as AnyFunction | null) ?? undefined,
  ];
}
