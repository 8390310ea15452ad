// Turns a command line with the flags of other runners into one of Inquest's.
import type { Option } from "commander";
import { UsageError } from "../../system/usage-error.ts";
import type { Flags } from "../../project/flags.ts";
import { type ForeignFlag, type Line, advise, badValue, optional, toggle } from "./foreign-flag.ts";
import { REPORTER_ALIASES } from "./reporter-names.ts";
import { FOREIGN_FLAGS, hasGrep } from "./table.ts";
import { FLAG_TABLES } from "../../dialects/flag-tables.ts";
import type { Dialect } from "../../project/dialects.ts";
import { type Typed, takeRunnerFlag } from "./runner-flags.ts";

const FLAG = /^(?:--(no-)?([a-z][\w.-]*)|-([a-z]))(?:=(.*))?$/is;
const BOOLEAN = /^(?:true|false)$/;
const FILE_FORMATS = ["junit", "json", "tap", "html"];

const inCamelCase = (name: string): string => name.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());

/** Inquest's own flags may be spelled as other runners would: `--failOnLeaks`, `--watch=false`. */
function inForeignSpelling(option: Option): ForeignFlag {
  const name = option.attributeName();
  if (!option.required && !option.optional) return toggle((isOn, { flags }) => Object.assign(flags, { [name]: isOn }));
  return optional(undefined, (value, line) => {
    if (value !== false) line.words.push(value === true ? option.long! : `${option.long}=${value}`);
    else Object.assign(line.flags, { [name]: /^(?:shuffle|silent|failOnConsole)$/.test(name) ? false : undefined });
  });
}

function apply(rule: ForeignFlag, flag: string, given: string | false | undefined, rest: string[], line: Line): void {
  const takeIf = (pattern: RegExp): string | undefined => (pattern.test(rest[0] ?? "-") ? rest.shift() : undefined);
  if (rule.takes === "advice") throw new UsageError(`${flag} is not a flag of Inquest. ${rule.advice}`);
  if (rule.takes === "nothing") {
    const value = given ?? takeIf(BOOLEAN) ?? "true";
    if (value !== false && !BOOLEAN.test(value)) throw badValue(flag, value, "true or false, or no value");
    return rule.apply(value === "true", line);
  }
  if (rule.takes === "optional") {
    const value = given ?? (rule.next && takeIf(rule.next)) ?? takeIf(BOOLEAN) ?? "true";
    return rule.apply(value !== false && BOOLEAN.test(value) ? value === "true" : value, line, flag);
  }
  const first = given ?? takeIf(/^(?!-)|^-\d/);
  if (!first) throw new UsageError(`${flag} needs a value. Write ${flag.replace("--no-", "--")}=VALUE.`);
  rule.apply(first, line, flag);
  // As in the runners that have such flags, they take every word up to the next flag.
  if (rule.takes === "many")
    for (let next = takeIf(/^(?!-)/); next; next = takeIf(/^(?!-)/)) rule.apply(next, line, flag);
}

/** Whose flags the command line may have. */
export interface Audience {
  /** The runners whose tables are asked first. */
  runners: readonly Dialect[];
  startFolder?: string;
}

/** The letters and names that a runner's table has no say in here, as the context gives them another meaning. */
const isContextual = (name: string, line: Line, runner: Dialect): boolean =>
  /^[cw]$/.test(name) || (/^(?:i|invert)$/.test(name) && (runner !== "mocha" || !hasGrep(line)));

function takeForRunner(
  typed: Typed,
  rest: string[],
  line: Line,
  { runners, startFolder }: Audience,
  known: ForeignFlag | undefined,
): boolean {
  for (const runner of runners) {
    const [table, before] = [FLAG_TABLES[runner], [...rest]];
    const flag = table && !isContextual(typed.name, line, runner) && takeRunnerFlag(typed, rest, table, startFolder);
    if (!flag) continue;
    // A bad value gets the same message in every project.
    const [name, inline] = typed.word.split(/=(.*)/s);
    if (known && known.takes !== "advice" && runners.length === 1 && !/^(?:f|coverage)/.test(typed.name))
      apply(known, name!, name!.startsWith("--no-") ? false : inline, before, emptyLine(line.given));
    (line.flags.runnerFlags ??= []).push(flag);
    return true;
  }
  return false;
}

const emptyLine = (given: string[]): Line => ({
  given,
  words: [],
  flags: {},
  outputFiles: new Map(),
  invertsName: false,
});

export function translate(argv: string[], own: readonly Option[], audience: Audience): Line {
  const line = emptyLine(argv);
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, negation, long, letter, inline] = FLAG.exec(word) ?? [];
    const name = inCamelCase(long ?? letter ?? "");
    const flag = word.split("=")[0]!;
    const option = own.find((each) => (letter ? each.short === flag : each.attributeName() === name));
    const known = FOREIGN_FLAGS.get(name) ?? FOREIGN_FLAGS.get(name.replace(/\..*/, ".*"));
    if (word === "--") line.words.push(word, ...rest.splice(0));
    else if (
      name &&
      !option &&
      takeForRunner({ name, word, hasValue: inline !== undefined }, rest, line, audience, known)
    )
      continue;
    else if (known) apply(known, flag, negation ? false : inline, rest, line);
    else if (option?.required && !negation)
      line.words.push(...(inline === undefined ? [option.long!, ...rest.splice(0, 1)] : [`${option.long}=${inline}`]));
    else if (option && name !== "version" && letter !== "v")
      apply(inForeignSpelling(option), flag, negation ? false : inline, rest, line);
    else if (long && name !== "version" && process.allowedNodeEnvironmentFlags.has(flag))
      apply(advise("It is one of Node's: give it in NODE_OPTIONS, or in the test script."), flag, inline, rest, line);
    else line.words.push(word);
  }
  return line;
}

function withOutputFiles(reporters: string[], outputFiles: Line["outputFiles"]): string[] {
  const ownName = (name: string): string => REPORTER_ALIASES.get(name) ?? name;
  const result = reporters.map(ownName);
  for (const [name, file] of outputFiles) {
    const [only, another] = result.filter((each) => (name ? each === ownName(name) : FILE_FORMATS.includes(each)));
    if (!only || another)
      throw new UsageError(
        `It is unclear which reporter is to write ${file}. Write --reporter ${name || "junit"}=${file}, or the same for another format.`,
      );
    result[result.indexOf(only)] = `${only}=${file}`;
  }
  return result;
}

/** Joins the flags that Inquest's parser has found in `line.words` with those that it has no words for. */
export function combine(parsed: Flags, line: Line): Flags {
  const flags = { ...parsed, ...line.flags };
  if (parsed.tag && line.flags.tag) flags.tag = `(${parsed.tag}) and ${line.flags.tag}`;
  if (line.outputFiles.size > 0) flags.reporter = withOutputFiles(flags.reporter ?? [], line.outputFiles);
  if (!line.invertsName) return flags;
  if (flags.name === undefined) throw new UsageError("--invert needs a pattern to turn round. Add --grep PATTERN.");
  return { ...flags, name: `^(?![^]*(?:${flags.name}))`, fullName: flags.fullName ?? { flags: "" } };
}
