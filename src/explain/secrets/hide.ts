// Takes the secrets out of a text, and leaves the rest as it is, line for line.
import { isSecretArgument, namesSecretValue } from "./names.ts";
import { KEY_BLOCK, TOKENS } from "./tokens.ts";

export const HIDDEN = "[hidden]";

type Span = [start: number, end: number];

const ONE_LINE_STRING = String.raw`(?<!\\)(?:"(?:[^"\\\n]|\\.){0,5000}"|'(?:[^'\\\n]|\\.){0,5000}'|\x60(?:[^\x60\\\n]|\\.){0,5000}\x60)`;
const TEMPLATE = String.raw`(?<!\\)\x60(?:\$\{(?:[^{}\x60]|\x60[^\x60]{0,200}\x60){0,200}\}|(?!\$\{(?:[^{}\x60]|\x60[^\x60]{0,200}\x60){0,200}\})[^\x60\\]|\\[^]){0,5000}\x60`;
const QUOTED = String.raw`"""[^]{0,5000}?"""|${TEMPLATE}|${ONE_LINE_STRING}`;
/** A quote inside one opens no string. */
const REGULAR_EXPRESSION = String.raw`(?<=[=(,:&|!] ?)/(?![/*])(?:[^/\\\n]|\\.){1,300}/`;
const NAME = String.raw`(?<![\w$-])(?<name>[\w$-]{2,60})`;
const CLOSED = String.raw`\\?["'\x60]?\]?`;
const rule = (source: string, flags = ""): RegExp => new RegExp(source, `dg${flags}`);

/** Each has a `value`, which is hidden if its `name` is that of a secret. */
const LITERAL_RULES = [
  // password: string = process.env.PASSWORD ?? "x"
  rule(
    String.raw`(?<!\? [\w.]{0,60})${NAME}${CLOSED}(?:\??: ?\w+)?\s{0,40}(?::=?|=>?|\?\?=?|\|\|=?)\s{0,80}(?:[\w.[\]"']{1,80}\s{1,40}(?:\?\?|\|\|)\s{1,40}|\{|Buffer\.from\()?(?<value>${QUOTED}|\d{4,}\b)`,
  ),
  // A short word that a parser compares a token with is none.
  rule(
    String.raw`(?<!typeof [\w.]{0,60})${NAME}(?: ?[!=]==? ?|\)\.to(?:Be|Equal)\()(?<!token\W{2,5}(?=.[a-z]{0,10}["']))(?<value>${QUOTED})`,
    "i",
  ),
  rule(String.raw`\b(?:set|with)(?<name>\w{3,40})\((?<value>${QUOTED})`),
  // setHeader("Authorization", "x")
  rule(String.raw`[([]\s{0,40}["'](?<name>\w[\w-]{1,60})["'],\s{0,40}(?<value>${QUOTED})(?=,?\s{0,40}[)\]])`),
  // { name: "DB_PASSWORD", value: "x" }, also in YAML and XML
  rule(
    String.raw`\b(?:name|key)["']? ?[:=] ?["']?(?<name>[\w.-]{2,60})["']?,?\s{1,80}["']?value["']? ?[:=] ?(?<value>${QUOTED}|(?<=\n +value: ).+)`,
  ),
  rule(String.raw`<(?<name>[\w:.-]{2,60})>(?<value>[^<>{]{1,5000})</`),
];

/** For settings, commands and the inside of strings, where a value needs no quotes. */
const BARE_RULES = [
  rule(
    String.raw`^[ \t]{0,80}(?:export |set |ENV |ARG |[#;-] ?)?(?<name>\w[\w.-]{1,80})[ \t]{0,40}(?:=|:(?![:/]))[ \t]{0,40}(?<value>[^\s"'\x60|>].*|"[^"]{1,5000}"|'[^']{1,5000}')`,
    "m",
  ),
  rule(String.raw`(?<=;\s?)(?<name>[\w ]{2,30})=(?<value>[^;\n"']+)`),
  rule(String.raw`${NAME}=(?<value>[^\s"'\x60&;=\\][^\s"'\x60&;]*|\\"[^"\n]*?(?=\\"))`),
  rule(String.raw`${NAME}\\": ?\\"(?<value>[^"\n]*?)\\"`),
  rule(String.raw`(?<=["'])(?<name>[A-Z][\w-]{1,60}): (?<value>[^\n"']+)`),
  // A block of YAML
  rule(String.raw`^( {0,80})(?<name>[\w.-]{2,60}): [|>][+-]?(?<value>(?:\r?\n\1 .*){1,500})`, "m"),
  // A Dockerfile, a .netrc, and SQL
  rule(
    String.raw`(?:^ENV |^[ \t]{0,40}(?=(?:password|requirepass) \S+$)|\blogin \S{1,80} )(?<name>\w{2,60}) (?<value>\S+)`,
    "m",
  ),
  rule(String.raw`\b(?:IDENTIFIED BY|PASSWORD) (?<value>'[^'\n]+')`, "i"),
];

const STRING_OR_COMMENT = rule(
  String.raw`${TEMPLATE}|${ONE_LINE_STRING}|${REGULAR_EXPRESSION}|//.*|/\*[^]{0,5000}?\*/`,
);
/** Commas and brackets separate words too, so that a list of arguments reads as a command. */
const WORD = rule(String.raw`${ONE_LINE_STRING}|[^\s"'\x60,[\]()][^\s"'\x60]{0,500}`);
const MAX_WORDS_BEFORE = 12;
/** Says where a secret comes from, or that there is none. */
const NO_SECRET =
  /^(?:[^\p{L}\d]{0,3}|(?:Bearer |Basic )?(?:(?:\$\{[^}]*\}+:?)+|\$[A-Z_]+|\$\(.*\)|%\w+%|\{\{.*\}\})|true|false|null|undefined|\[hidden\])[\s,]*$/u;

/** The span of a value without its quotes, if it is more than a placeholder. */
function valueAt(start: number, value: string): Span[] {
  const margin = /^(["'`])[^]*\1$/.test(value) ? 1 : 0;
  return NO_SECRET.test(value.slice(margin, value.length - margin))
    ? []
    : [[start + margin, start + value.length - margin]];
}

/** Such as that of `unexpectedToken`. A password may be a sentence, though. */
const isMessage = (name: string, value: string): boolean =>
  !/pass|pw|secret/i.test(name) && /^["'`]\S+(?: [a-z']+){3}/.test(value);

function namedValuesIn(text: string, rules: RegExp[]): Span[] {
  return rules.flatMap((pattern) => {
    const spans: Span[] = [];
    pattern.lastIndex = 0;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const [{ name, value }, [start]] = [match.groups!, match.indices!.groups!.value!];
      if (name === undefined || (namesSecretValue(name) && !isMessage(name, value!)))
        spans.push(...valueAt(start, value!));
      // The value of a harmless name may hold a secret one.
      else pattern.lastIndex = start;
    }
    return spans;
  });
}

/** In code a bare word is a variable, and its name is no secret. */
function argumentsIn(text: string, isCode: boolean): Span[] {
  const spans: Span[] = [];
  let [before, end] = [[] as string[], 0];
  for (const { 0: written, index } of text.matchAll(WORD)) {
    const isQuoted = /^["'`]/.test(written);
    const word = isQuoted ? written.slice(1, -1) : written;
    const gap = text.slice(end, index);
    end = index + written.length;
    // A list goes on after a comma, a shell's line after a backslash, and YAML's list after a dash.
    if (!isQuoted && (word === "\\" || word === "-")) continue;
    if (
      gap.includes("\n") &&
      !gap.includes(",") &&
      !/(?:\\\s+|\n\s*- )$/.test(text.slice(Math.max(0, index - 80), index))
    )
      before = [];
    if (isQuoted && !isCode && word.includes(" "))
      spans.push(...argumentsIn(word, false).map(([from, to]): Span => [from + index + 1, to + index + 1]));
    if ((isQuoted || !isCode) && isSecretArgument(before, word)) {
      const [start, flagLength] = [index + (isQuoted ? 1 : 0), word.startsWith("-p") ? 2 : 0];
      spans.push(...valueAt(start + flagLength, word.slice(flagLength)));
    }
    before = /^(?:&&|\|\|?|;)$/.test(word) ? [] : [...before.slice(-MAX_WORDS_BEFORE), word];
  }
  return spans;
}

function tokensIn(text: string): Span[] {
  const whole = ({ 0: found, index }: RegExpExecArray, offset = 0): Span => [
    offset + index,
    offset + index + found.length,
  ];
  const keyLines = [...text.matchAll(KEY_BLOCK)].flatMap((block) =>
    [...block[0].matchAll(/(?<!\\)[A-Za-z\d+/=]{2,}/g)].map((line) => whole(line, block.index)),
  );
  return [...keyLines, ...TOKENS.flatMap((pattern) => [...text.matchAll(pattern)].map((token) => whole(token)))];
}

const bareValuesIn = (text: string): Span[] => [...namedValuesIn(text, BARE_RULES), ...argumentsIn(text, false)];

function withHidden(text: string, spans: Span[]): string {
  const merged: Span[] = [];
  for (const [start, end] of spans.toSorted(([a], [b]) => a - b)) {
    const last = merged.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else merged.push([start, end]);
  }
  const pieces = merged.map(
    ([start, end], index) =>
      text.slice(merged[index - 1]?.[1] ?? 0, start) + text.slice(start, end).replace(/\S.*/g, HIDDEN),
  );
  return pieces.join("") + text.slice(merged.at(-1)?.[1] ?? 0);
}

/** Only what has a well-known shape. */
export const hideTokens = (text: string): string => withHidden(text, tokensIn(text));

/** In code, only literals and comments can hold a secret. */
export function hideSecrets(text: string, isCode = false): string {
  const inLiteral = ({ 0: literal, index }: RegExpExecArray): Span[] => {
    const [head, tail] = literal.startsWith("/") ? [2, 0] : [1, 1];
    const spans = bareValuesIn(literal.slice(head, literal.length - tail));
    return spans.map(([start, end]) => [start + index + head, end + index + head]);
  };
  const bare = isCode
    ? [...[...text.matchAll(STRING_OR_COMMENT)].flatMap(inLiteral), ...argumentsIn(text, true)]
    : bareValuesIn(text);
  return withHidden(text, [...tokensIn(text), ...namedValuesIn(text, LITERAL_RULES), ...bare]);
}
