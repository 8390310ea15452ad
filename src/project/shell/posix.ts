// A line as `sh` reads it.
import path from "node:path";
import { parse } from "shell-quote";
import type { Context } from "../definition.ts";
import { environmentOf } from "../env/files.ts";

export const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

function variable(name: string, known: Record<string, string>): string {
  const [, key, fallback = ""] = /^(\w*)(?::?-(.*))?/s.exec(name)!;
  return known[key!] || fallback;
}

type Spelled = Omit<Step, "context"> & { output?: string };

/** The words of each simple command. Variables are filled in later, when they are known. */
function split(line: string): Spelled[] {
  const commands: Spelled[] = [{ words: [] }];
  let [isRedirected, isOutput] = [false, false];
  for (const token of parse(line, (name) => `\0${name}\0`)) {
    const { words } = commands.at(-1)!;
    const word = typeof token === "string" ? token : "pattern" in token ? token.pattern : undefined;
    if (word !== undefined && !isRedirected) words.push(word);
    if (word !== undefined && isOutput) commands.at(-1)!.output = word;
    isOutput = typeof token === "object" && "op" in token && /^>>?$/.test(token.op) && words.at(-1) !== "2";
    isRedirected = typeof token === "object" && "op" in token && /^[<>]/.test(token.op);
    if (isRedirected && /^[12]$/.test(words.at(-1) ?? "")) words.pop();
    const isOptional = typeof token === "object" && "op" in token && token.op === "||";
    commands.at(-1)!.isOptional ||= isOptional;
    if (word === undefined && !isRedirected) commands.push({ words: [], isOptional });
  }
  return commands.filter(({ words }) => words.length > 0);
}

/** A simple command, with the folder and the variables that those before it have left. */
export interface Step {
  words: string[];
  context: Context;
  /** What stands in the way of knowing how the command would run. */
  doubt?: string;
  /** It stands beside `||`, so it may fail, or need not run. */
  isOptional?: boolean;
}

/** `target` is what follows `>`, if anything does. */
export function withOutput(context: Context, target: string | undefined): Context {
  if (!target) return context;
  return { ...context, output: /^(?:\/dev\/.*|nul)$/i.test(target) ? undefined : path.resolve(context.cwd, target) };
}

export function posixSteps(line: string, start: Context): Step[] {
  let context = start;
  return split(line).map(({ words: spelled, isOptional, output }) => {
    const filled = (word: string): string =>
      word.replace(/\0(.*?)\0/gs, (_, name) => variable(name, environmentOf(context)));
    const words = spelled.map(filled);
    if (words[0] === "cd") context = { ...context, cwd: path.resolve(context.cwd, words[1] ?? "") };
    if (words[0] === "export" || words[0] === "set")
      for (const [, name, value] of words.map((word) => ASSIGNMENT.exec(word) ?? []))
        if (name) context = { ...context, variables: { ...context.variables, [name]: value! } };
    return { words, context: withOutput(context, output && filled(output)), isOptional };
  });
}
