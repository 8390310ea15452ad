// A line as cmd.exe reads it, and then as a program splits its arguments.
import path from "node:path";
import { statOf } from "../../system/files.ts";
import { escapeRegExp } from "../../system/words.ts";
import type { Context } from "../definition.ts";
import { environmentOf } from "../env/files.ts";
import { type Step, withOutput } from "./posix.ts";

const IS_WINDOWS = process.platform === "win32";
/** Their values are patterns for the names of tests, in which a backslash is an escape. */
const NAME_FLAG = /^(?:-[gft]|--(?:f?grep|testNamePattern|test-(?:name|skip)-pattern))$/;
const REGEXP_ESCAPE = /\\(?:\.(?!\.|bin\\)|[$^]|[dsw][+{?])/;
const TOKEN = /"[^"]*"?|\^[^]?|(?:(?<=^|\s)\d)?(?:>>?|<)(?:&\d|\s*(?:"[^"]*"|[^\s&|()<>"])*)|&&?|\|\|?|[^]/g;

const keyOf = (variables: object, name: string): string | undefined =>
  Object.keys(variables).findLast((key) => key.toLowerCase() === name.toLowerCase());

/** `%NAME:~start,length%` and `%NAME:old=new%`. */
function edited(value: string, edit: string): string {
  const [, start, length] = /^~(-?\d*)(?:,(-?\d+))?$/.exec(edit) ?? [];
  if (start !== undefined)
    return value.slice(Number(start)).slice(0, length === undefined ? undefined : Number(length));
  const [, before, after] = /^([^=]+)=(.*)$/s.exec(edit) ?? [];
  return before ? value.replace(new RegExp(escapeRegExp(before), "gi"), () => after!) : value;
}

/** The whole line is filled in before any of it runs, and an unknown name stays as it is. */
function withVariables(line: string, context: Context): string {
  const env: Record<string, string> = { CD: context.cwd, ...environmentOf(context) };
  const names = Object.keys(env).map(escapeRegExp).join("|");
  return line.replace(new RegExp(`%(${names})(?::([^%]+))?%`, "gi"), (_, name: string, edit = "") =>
    edited(env[keyOf(env, name)!]!, edit),
  );
}

interface Spelled {
  text: string;
  isOptional: boolean;
  output?: string;
}

/** The text of each simple command, without escapes and redirections. */
function split(line: string): Spelled[] {
  const commands: Spelled[] = [{ text: "", isOptional: false }];
  let depth = 0;
  for (const { 0: token, index } of line.matchAll(TOKEN)) {
    const last = commands.at(-1)!;
    const opens = token === "(" && /^[\s@]*(?:(?:if|else|for)\b.*)?$/is.test(last.text);
    const closes = token === ")" && depth > 0;
    const isOptional = token.startsWith("|") && (line.startsWith("||", index) || line[index - 1] === "|");
    depth += Number(opens) - Number(closes);
    last.isOptional ||= isOptional;
    if (opens || closes || /^[&|\n]/.test(token)) commands.push({ text: "", isOptional });
    else if (/^1?>>?(?![>&])/.test(token)) last.output = token.replace(/^1?>+\s*|"/g, "").replaceAll("\\", "/");
    else if (!/^\d?[<>]/.test(token)) last.text += token.replace(/^\^/, "");
  }
  return commands
    .map((each) => ({ ...each, text: each.text.replace(/^[\s@]*(?:call\s+)?/i, "") }))
    .filter(({ text }) => text);
}

/** Only double quotes group, and a backslash only escapes before one. */
function wordsOf(text: string): string[] {
  const words: string[] = [];
  let [word, isQuoted] = [undefined as string | undefined, false];
  for (const [piece, slashes, quotes] of `${text} `.matchAll(/(\\*)(""?)|[^]/g)) {
    if (slashes === undefined && /\s/.test(piece) && !isQuoted) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (slashes === undefined) word = (word ?? "") + piece;
    else {
      const isEscaped = slashes.length % 2 === 1;
      const isLiteral = isEscaped || (isQuoted && quotes === '""');
      word = (word ?? "") + slashes.slice(0, slashes.length >> 1) + (isLiteral ? '"' : "");
      if (isEscaped === (quotes === '""')) isQuoted = !isQuoted;
    }
  }
  return word === undefined ? words : [...words, word.slice(0, -1)];
}

/** A path gets slashes, which globs need and every system takes. A regular expression stays as it is. */
export function withSlashes(word: string, cwd: string): string {
  const [, flag = "", value] = /^(-[^=]+=)?(.*)$/s.exec(word)!;
  if (!value!.includes("\\") || NAME_FLAG.test(flag.slice(0, -1))) return word;
  const slashed = value!.replaceAll("\\", "/").replace(/(?<!^)\/+/g, "/");
  const [head] = slashed.replace(/^!/, "").split("/");
  const startsInFolder =
    /^(?:\*+|node_modules)$/.test(head!) || (head && statOf(path.resolve(cwd, head))?.isDirectory());
  const isPath = statOf(path.resolve(cwd, slashed)) || (startsInFolder && !REGEXP_ESCAPE.test(value!));
  return isPath ? flag + slashed : word;
}

function afterSet(text: string, context: Context): Context {
  const assignment = text.startsWith('"') ? text.slice(1, text.lastIndexOf('"') || undefined) : text;
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
  if (name === undefined) return context;
  const env = environmentOf(context);
  const key = keyOf(env, name) ?? name;
  // cmd keeps the space of `set X=1 && …`. Elsewhere there is no cmd to agree with, so the intent counts.
  const meant = IS_WINDOWS ? value! : withSlashes(assignment === text ? value!.trimEnd() : value!, context.cwd);
  const variables = { ...context.variables, [key]: meant };
  if (meant === "" && process.env[key] === undefined) delete variables[key];
  return { ...context, variables };
}

export function cmdSteps(line: string, start: Context): Step[] {
  let context = start;
  let doubt: string | undefined;
  return split(withVariables(line, start)).flatMap(({ text, isOptional, output }): Step[] => {
    const [, builtIn = "", rest = ""] =
      /^(set|cd|chdir|pushd|popd|rem|if|else|for|start)(?![\w-])\s*(.*)$/is.exec(text) ?? [];
    const name = builtIn.toLowerCase();
    if (name === "rem") return [];
    if (name === "set" && rest.startsWith("/")) doubt = `uses cmd's "set ${rest.slice(0, 2)}"`;
    else if (name === "set") context = afterSet(rest, context);
    else if (name === "popd") context = { ...context, cwd: start.cwd };
    else if (/^(?:cd|chdir|pushd)$/.test(name)) {
      const folder = rest.replace(/^\/d\s+/i, "").replaceAll('"', "");
      context = { ...context, cwd: path.resolve(context.cwd, folder.trim().replaceAll("\\", "/")) };
    } else {
      const words = wordsOf(text).map((word, index, all) =>
        index === 0
          ? word.replaceAll("\\", "/").replace(/^[^= ]*$|.*\.(?:cmd|bat|exe)$/i, (program) => program.toLowerCase())
          : NAME_FLAG.test(all[index - 1]!)
            ? word
            : withSlashes(word, context.cwd),
      );
      if (name === "") return [{ words, context: withOutput(context, output), doubt, isOptional }];
      // Whether and how often the rest of the line runs is only known by running it. Any word may start a command.
      doubt = `uses cmd's "${name}"`;
      return words.slice(1).map((_, index) => ({ words: words.slice(index + 1), context, doubt }));
    }
    return [];
  });
}
