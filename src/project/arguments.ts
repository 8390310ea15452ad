// A runner's flags as the settings that they stand for.
import type Parser from "yargs-parser";
import { isObject } from "../system/values.ts";
import type { Foreign } from "./definition.ts";

export interface FlagRules {
  /** From a letter or another spelling to the setting. */
  aliases: Record<string, string>;
  /** These take the next word. */
  takesValue: string[];
  /** These add up when they are repeated. */
  lists: string[];
  /** These take every word up to the next flag. */
  takesMany?: string[];
}

/** The setting that a flag or a key stands for, in any of its spellings. */
export function settingNamed(spelled: string, { aliases }: FlagRules): string {
  const name = spelled.replace(/(?<=[a-z])-([a-z])/g, (_, letter: string) => letter.toUpperCase());
  return Object.hasOwn(aliases, name) ? aliases[name]! : name;
}

const valueOf = (text: unknown): unknown =>
  text === "true"
    ? true
    : text === "false"
      ? false
      : /^(?:0|[1-9]\d*)(?:\.\d+)?$/.test(String(text))
        ? Number(text)
        : text;

/** `--a --a.b` turns a section on and sets one of its keys. */
function assign(settings: Foreign, [key, ...rest]: string[], value: unknown, isList: boolean): void {
  const before: unknown = settings[key!];
  if (rest.length > 0) {
    if (!isObject(before)) settings[key!] = before === undefined ? {} : { enabled: before };
    assign(settings[key!], rest, value, isList);
  } else if (isList) settings[key!] = [...(Array.isArray(before) ? before : []), String(value)];
  else if (isObject(before)) before.enabled = value;
  else settings[key!] = value;
}

/** Names and values are read here, by the same rules as the keys of a configuration. */
const CONFIGURATION = {
  "camel-case-expansion": false,
  "dot-notation": false,
  "parse-numbers": false,
  "parse-positional-numbers": false,
  "populate--": true,
  "strip-aliased": true,
};

/** The names in `--name`, `--no-name`, `--name=value` or `-abc`. */
function spellingsIn(word: string): string[] {
  const [, long, letters = ""] = /^--(?:no-)?([^=]+)|^-([a-z]+)/i.exec(word) ?? [];
  return long ? [long] : [...letters];
}

/** The tables only name the flags that take a value, so any other that is given none is a switch. */
function optionsFor(args: string[], rules: FlagRules): Parser.Options {
  const { takesValue, takesMany = [] } = rules;
  const alias: Record<string, string[]> = Object.create(null);
  for (const spelled of new Set(args.flatMap(spellingsIn))) {
    const name = settingNamed(spelled, rules);
    alias[name] = [...(alias[name] ?? []), spelled].filter((each) => each !== name);
  }
  const givenInline = args
    .filter((word) => /=(?!true$|false$)|^-[a-z]+\d/i.test(word))
    .flatMap((word) => spellingsIn(word).slice(-1));
  const withValue = [...takesValue, ...takesMany, ...givenInline.map((each) => settingNamed(each, rules))];
  const boolean = Object.keys(alias).filter((name) => !withValue.includes(name));
  return { alias, boolean, array: takesMany.filter((name) => name in alias), configuration: CONFIGURATION };
}

export function parseArguments(args: string[], rules: FlagRules): { settings: Foreign; operands: string[] } {
  const [settings, operands] = [{} as Foreign, [] as string[]];
  // A package manager may pass on the `--` that was meant for it, so flags count after one too.
  for (let rest = args; rest.length > 0;) {
    const parse: typeof Parser = require("yargs-parser");
    const { _: words, "--": later = [], ...flags } = parse(rest, optionsFor(rest, rules));
    operands.push(...words.map(String));
    rest = later.map(String);
    for (const [name, given] of Object.entries(flags)) {
      if (/(?:^|\.)(?:_*proto_*|constructor)\b/.test(name)) continue;
      const isList = rules.lists.includes(name) || rules.takesMany?.includes(name) === true;
      for (const value of [given].flat())
        assign(settings, name.split("."), isList ? value : valueOf(value), isList && value !== false);
    }
  }
  return { settings, operands };
}
