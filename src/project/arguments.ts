// A runner's flags as the settings that they stand for.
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

const valueOf = (text: string): unknown =>
  text === "true" ? true : text === "false" ? false : /^\d+(?:\.\d+)?$/.test(text) ? Number(text) : text;

/** `--a --a.b` turns a section on and sets one of its keys. */
function assign(settings: Foreign, [key, ...rest]: string[], value: unknown, isList: boolean): void {
  const before: unknown = settings[key!];
  if (rest.length > 0) {
    if (!isObject(before)) settings[key!] = before === undefined ? {} : { enabled: before };
    assign(settings[key!], rest, value, isList);
  } else if (isList) settings[key!] = [...((before as unknown[] | undefined) ?? []), String(value)];
  else if (isObject(before)) before.enabled = value;
  else settings[key!] = value;
}

export function parseArguments(args: string[], rules: FlagRules): { settings: Foreign; operands: string[] } {
  const [settings, operands, rest] = [{} as Foreign, [] as string[], [...args]];
  const isValueNext = (): boolean => rest.length > 0 && !/^--?[a-z]|^--$/i.test(rest[0]!);
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, negation, flag, inline] = /^--?(no-)?([a-z][\w.-]*)(?:=(.*))?$/is.exec(word) ?? [];
    if (flag === undefined || /(?:^|\.)(?:__proto__|constructor)\b/.test(flag)) {
      if (word !== "--") operands.push(word);
      continue;
    }
    const name = settingNamed(flag, rules);
    const takesMany = rules.takesMany?.includes(name) === true;
    const add = (value: unknown): void =>
      assign(settings, name.split("."), value, takesMany || rules.lists.includes(name));
    const takesNext = takesMany || rules.takesValue.includes(name) || /^(?:true|false)$/.test(rest[0] ?? "");
    if (negation) assign(settings, name.split("."), false, false);
    else add(valueOf(inline ?? (takesNext && isValueNext() ? rest.shift()! : "true")));
    while (takesMany && !negation && isValueNext()) add(rest.shift());
  }
  return { settings, operands };
}
