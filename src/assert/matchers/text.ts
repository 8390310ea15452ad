import type { Section } from "../../explain/failure.ts";
import { explainMissingText, showFoundText } from "../../explain/missing.ts";
import type { Anchor } from "../../explain/nearest-text.ts";
import {
  Matcher,
  type PanicContext,
  describedAs,
  inapplicable,
  matcher,
  phraseOf,
  shown,
  under,
  verdictOf,
} from "./matcher.ts";
import { behaviourOf } from "./pattern.ts";
import type { IsAsync } from "./types.ts";

export interface TextOptions {
  ignoreCase?: boolean;
  /** Ignores white space at the start and the end. */
  trim?: boolean;
}

export const textOf = (value: unknown, panic: PanicContext): string | undefined =>
  typeof value === "string" ? value : panic && Object.is(panic.payload, value) ? panic.message : undefined;

export class TextMatcher<T = string> extends Matcher<T> {
  readonly #with: (options: TextOptions) => TextMatcher<T>;

  /** @internal */
  constructor(behaviour: Matcher["behaviour"], withOptions: (options: TextOptions) => TextMatcher<T>) {
    super(behaviour);
    this.#with = withOptions;
  }

  ignoringCase(): TextMatcher<T> {
    return this.#with({ ignoreCase: true });
  }

  ignoringOuterWhitespace(): TextMatcher<T> {
    return this.#with({ trim: true });
  }
}

type Explain = (text: string, wanted: unknown) => Section[];

const lacksAt =
  (anchor: Anchor): Explain =>
  (text, wanted) =>
    explainMissingText(text, wanted, anchor);

function textual<Wanted extends string | RegExp>(
  verb: string,
  holds: (text: string, wanted: Wanted, options: TextOptions) => boolean,
  explain: Explain = explainMissingText,
) {
  return function create(wanted: Wanted, options: TextOptions = {}): TextMatcher {
    const ignored = [options.ignoreCase && "case", options.trim && "outer white space"].filter(Boolean).join(" and ");
    const phrase = (): string => `${verb} ${shown(wanted)}${ignored && `, ignoring ${ignored}`}`;
    const test = (value: unknown, panic: PanicContext): ReturnType<typeof verdictOf> => {
      const text = textOf(value, panic);
      if (text === undefined) return inapplicable(value, "a string");
      const verdict = verdictOf(holds(options.trim ? text.trim() : text, wanted, options), text, phrase);
      for (const each of verdict) each.details = () => explain(text, wanted);
      return verdict;
    };
    return new TextMatcher({ describe: describedAs(phrase), test }, (more) => create(wanted, { ...options, ...more }));
  };
}

function literally(
  verb: string,
  holds: (text: string, wanted: string) => boolean,
  explain?: Explain,
): (wanted: string, options?: TextOptions) => TextMatcher {
  return textual<string>(
    verb,
    (text, wanted, { ignoreCase, trim }) => {
      const fold = (each: string): string => (ignoreCase ? each.toUpperCase().toLowerCase() : each);
      return holds(fold(text), fold(trim ? wanted.trim() : wanted));
    },
    explain,
  );
}

export const containsText = literally("contains", (text, part) => text.includes(part));
export const startsWith = literally("starts with", (text, part) => text.startsWith(part), lacksAt("start"));
export const endsWith = literally("ends with", (text, part) => text.endsWith(part), lacksAt("end"));
export const includes = literally("includes", (text, part) => text.includes(part));
export const excludes = literally("excludes", (text, part) => !text.includes(part), showFoundText);

export const matchesRegex: (pattern: string | RegExp, options?: TextOptions) => TextMatcher = textual(
  "matches",
  (text, pattern, { ignoreCase }) => {
    const { source, flags } = new RegExp(pattern);
    return new RegExp(source, ignoreCase && !flags.includes("i") ? `${flags}i` : flags).test(text);
  },
);

/** Matches `String(value)`. */
export function displaysAs<const P>(pattern: P): Matcher<unknown, unknown, IsAsync<P>> {
  const inner = behaviourOf(pattern);
  return matcher(
    () => `displays as a string that ${phraseOf(inner)}`,
    (value) => under(".toString()", inner.test(String(value), undefined)),
  );
}
