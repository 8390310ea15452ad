export const FORMATS = ["auto", "pretty", "compact"] as const;
export const BACKTRACES = ["off", "short", "full"] as const;

export type Format = (typeof FORMATS)[number];
export type Backtrace = (typeof BACKTRACES)[number];

export interface OutputSettings {
  color: boolean;
  format: Format;
  backtrace: Backtrace;
}

type Environment = Record<string, string | undefined>;

const BACKTRACE_LEVELS: Record<string, Backtrace> = { 0: "off", 1: "short", off: "off", short: "short", full: "full" };

function readAssert2(text: string, warn: (message: string) => void): Partial<OutputSettings> {
  const settings: Partial<OutputSettings> = {};
  const unknown = new Set<string>();
  for (const word of text.split(",").map((each) => each.trim().toLowerCase())) {
    const format = FORMATS.find((name) => name === word);
    if (format) settings.format = format;
    else if (word === "color" || word === "no-color") settings.color = word === "color";
    else if (word !== "") unknown.add(word);
  }
  for (const word of unknown)
    warn(`ASSERT2 holds the unknown word "${word}". Use auto, pretty, compact, color or no-color.`);
  return settings;
}

function colorFrom(env: Environment, isTerminal: boolean): boolean {
  const isOn = (value: string | undefined): boolean => value !== undefined && value !== "" && value !== "0";
  if (isOn(env.NO_COLOR)) return false;
  if (env.FORCE_COLOR !== undefined) return env.FORCE_COLOR !== "0" && env.FORCE_COLOR !== "false";
  if (env.CLICOLOR === "0") return false;
  return isOn(env.CLICOLOR_FORCE) || (isTerminal && env.TERM !== "dumb");
}

/** The settings that the environment asks for, with `fallback` where it is silent. Flags go on top. */
export function outputSettingsFrom(
  env: Environment,
  isTerminal: boolean,
  warn: (message: string) => void,
  fallback: Partial<OutputSettings> = {},
): OutputSettings {
  const level = env.INQUEST_BACKTRACE?.trim().toLowerCase();
  if (level && !BACKTRACE_LEVELS[level]) warn(`INQUEST_BACKTRACE is "${level}". Use 0, 1 or full.`);
  return {
    color: colorFrom(env, isTerminal),
    format: fallback.format ?? "auto",
    backtrace: BACKTRACE_LEVELS[level ?? ""] ?? fallback.backtrace ?? "short",
    ...readAssert2(env.ASSERT2 ?? "", warn),
  };
}
