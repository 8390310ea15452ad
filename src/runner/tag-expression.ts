import { UsageError } from "../system/usage-error.ts";
import { wildcardPattern } from "../system/words.ts";

export type TagFilter = (tags: readonly string[]) => boolean;

const SYNONYMS: Record<string, string> = { "&&": "and", "||": "or", "!": "not" };

/** Reads an expression such as `db and not (slow or flaky)`. */
export function parseTagExpression(text: string): TagFilter {
  const tokens = (text.match(/[()!]|&&|\|\||[^\s()!&|]+|\S/g) ?? []).map((token) =>
    Object.hasOwn(SYNONYMS, token) ? SYNONYMS[token]! : token,
  );
  const fail = (wanted: string): never => {
    const found = tokens[0] === undefined ? "the end" : `"${tokens[0]}"`;
    throw new UsageError(`--tag "${text}": expected ${wanted}, but found ${found}. Write it like "db and not slow".`);
  };
  const take = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;

  function operand(): TagFilter {
    if (take("not")) {
      const inner = operand();
      return (tags) => !inner(tags);
    }
    if (take("(")) {
      const inner = disjunction();
      return take(")") ? inner : fail('")"');
    }
    if (tokens[0] === undefined || ["and", "or", ")", "&", "|"].includes(tokens[0])) fail("a tag");
    const tag = tokens.shift()!;
    const pattern = wildcardPattern(tag);
    return (tags) => tags.some((each) => pattern.test(each));
  }

  const chain = (operator: string, next: () => TagFilter, quantifier: "every" | "some") => (): TagFilter => {
    const parts = [next()];
    while (take(operator)) parts.push(next());
    return (tags) => parts[quantifier]((part) => part(tags));
  };
  const disjunction = chain("or", chain("and", operand, "every"), "some");

  const filter = disjunction();
  return tokens.length === 0 ? filter : fail('"and" or "or"');
}
