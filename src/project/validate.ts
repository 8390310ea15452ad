import { BACKTRACES, FORMATS } from "../explain/output-settings.ts";
import { print } from "../explain/print.ts";
import { CONSOLE_LEVELS, ISOLATIONS, STRAY_ERROR_MODES } from "../runner/settings.ts";
import { UsageError } from "../system/usage-error.ts";
import { listed, nearest } from "../system/words.ts";
import { DIALECTS } from "./dialects.ts";
import {
  ENGINES,
  COVERAGE_REPORTERS,
  type Config,
  type CoverageConfig,
  ENVIRONMENTS,
  REUSE_MODES,
  RUN_SETTINGS,
} from "./config.ts";

/** Returns what is wrong with a value, as a sentence that names `key`. */
type Rule = (value: unknown, key: string) => string | undefined;

const rule =
  (wanted: string, holds: (value: any) => boolean): Rule =>
  (value, key) =>
    holds(value) ? undefined : `"${key}" must be ${wanted}, but is ${print(value, 60)}.`;

const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
const isWhole = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

const flag = rule("true or false", (value) => typeof value === "boolean");
const whole = rule("a whole number", isWhole);
const positive = rule("a whole number above 0", (value) => isWhole(value) && value > 0);
const time = rule("a number of milliseconds", (value) => typeof value === "number" && value >= 0);
const percentage = rule("a number from 0 to 100", (value) => typeof value === "number" && value >= 0 && value <= 100);
const wholeOrFlag = rule("a whole number, true or false", (value) => isWhole(value) || typeof value === "boolean");
const texts = rule("an array of strings", (value) => Array.isArray(value) && value.every(isText));
const textOrTexts = rule("a string or an array of strings", (value) => [value].flat().every(isText));
const textRecord = rule(
  "an object of strings",
  (value) => isRecord(value) && Object.values(value).every((each) => typeof each === "string"),
);

const oneOf =
  (choices: readonly string[]): Rule =>
  (value, key) => {
    const fault = rule(
      listed(
        choices.map((choice) => `"${choice}"`),
        "or",
      ),
      (given) => choices.includes(given),
    )(value, key);
    return fault && `${fault} The nearest is "${nearest(String(value), choices)}".`;
  };

const listOf =
  (item: Rule): Rule =>
  (value, key) =>
    texts(value, key) ?? (value as unknown[]).map((each) => item(each, key)).find(Boolean);

function fields<T>(rules: Record<keyof T, Rule>): Rule {
  const known: Record<string, Rule> = rules;
  return (value, key) => {
    if (!isRecord(value))
      return `${key ? `"${key}"` : "The configuration"} must be an object, but is ${print(value, 60)}.`;
    const prefix = key && `${key}.`;
    const faults = Object.entries(value).map(([name, each]) => {
      if (name === "$schema" || each === undefined) return undefined;
      return Object.hasOwn(known, name)
        ? known[name]!(each, prefix + name)
        : `"${prefix}${name}" is not a setting. The nearest is "${prefix}${nearest(name, Object.keys(known))}".`;
    });
    return faults.filter(Boolean).join("\n") || undefined;
  };
}

const recordOf =
  (item: Rule): Rule =>
  (value, key) =>
    rule("an object", isRecord)(value, key) ??
    Object.entries(value as object)
      .map(([name, each]) => item(each, `${key}.${name}`))
      .find(Boolean);

const THRESHOLD = {
  lines: percentage,
  statements: percentage,
  functions: percentage,
  branches: percentage,
  perFile: flag,
};

const level = oneOf(CONSOLE_LEVELS);

const coverage = fields<CoverageConfig>({
  enabled: flag,
  include: texts,
  exclude: texts,
  reporters: listOf(oneOf(COVERAGE_REPORTERS)),
  directory: rule("a path", isText),
  changedLines: rule("a git ref, true or false", (value) => isText(value) || typeof value === "boolean"),
  thresholds: fields({ ...THRESHOLD, files: recordOf(fields(THRESHOLD)), changedLines: percentage }),
});

const SETTINGS: Record<keyof Config, Rule> = {
  include: texts,
  exclude: texts,
  setup: textOrTexts,
  globalSetup: textOrTexts,
  reporters: textOrTexts,
  conditions: texts,
  inputs: texts,
  reuse: rule('true, false, "why" or "verify"', (value) => typeof value === "boolean" || REUSE_MODES.includes(value)),
  reuseMaxAge: time,
  timeout: time,
  hookTimeout: time,
  loadTimeout: time,
  retry: whole,
  repeat: positive,
  diagnoseTimeout: time,
  lazyBarrels: flag,
  engine: oneOf(ENGINES),
  bail: wholeOrFlag,
  shuffle: wholeOrFlag,
  workers: positive,
  maxConcurrency: positive,
  isolate: oneOf(ISOLATIONS),
  format: oneOf(FORMATS),
  backtrace: oneOf(BACKTRACES),
  dialect: oneOf(DIALECTS),
  environment: oneOf(ENVIRONMENTS),
  soft: flag,
  failOnLeaks: flag,
  failOnFlaky: flag,
  locks: recordOf(textOrTexts),
  strayErrors: oneOf(STRAY_ERROR_MODES),
  failOnConsole: (value, key) =>
    typeof value === "boolean" ? undefined : (Array.isArray(value) ? listOf(level) : level)(value, key),
  silent: rule('true, false or "passed-only"', (value) => typeof value === "boolean" || value === "passed-only"),
  passWithNoTests: flag,
  clearMocks: flag,
  resetMocks: flag,
  restoreMocks: flag,
  unstubEnvs: flag,
  unstubGlobals: flag,
  environmentOptions: rule("an object", isRecord),
  env: textRecord,
  envFiles: textOrTexts,
  nodeFlags: listOf(rule('flags, each with its value, as in "--stack-size=2000"', (value) => value.startsWith("-"))),
  alias: textRecord,
  coverage: (value, key) => (typeof value === "boolean" ? undefined : coverage(value, key)),
  junit: fields({ fileAttribute: flag }),
  ignoreSettings: texts,
  projects: (value, key) =>
    rule("an array that is not empty", (list) => Array.isArray(list) && list.length > 0)(value, key) ??
    (value as unknown[])
      .map((each, index) => (isText(each) ? undefined : project(each, `${key}[${index}]`)))
      .find(Boolean),
};

const config = fields<Config>(SETTINGS);

const onlyForRun: Rule = (_, key) => `"${key}" is about the whole run. Move it out of the project.`;
const projectFields = fields({
  ...SETTINGS,
  ...Object.fromEntries(RUN_SETTINGS.map((name) => [name, onlyForRun])),
  name: rule("a name", isText),
  root: rule("a path", isText),
});

function project(value: unknown, key: string): string | undefined {
  return projectFields(value, key) ?? ((value as { name?: string }).name ? undefined : `"${key}" needs a "name".`);
}

/** For what another runner's settings were translated into. */
export const validateTranslation = (value: Config, source: string): Config =>
  validateConfig(value, `${source}, under Inquest's names for its settings`);

export function validateConfig(value: unknown, source: string): Config {
  const faults = config(value, "");
  if (faults) throw new UsageError(`${source}: ${faults}`);
  return value as Config;
}
