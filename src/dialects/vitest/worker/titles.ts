// The titles of `.each` and `.for`, as each major version of Vitest spells them. Snapshots are stored under them.
import { compatOf } from "../../../api/conventions.ts";
import { expectKit } from "../../../api/expect/index.ts";
import { currentFile } from "../../../worker/run/file-context.ts";
import { BUNDLED_MAJOR, type VitestSettings } from "../settings.ts";
import { type Display, loadInstalledDisplay } from "./installed-packages.ts";

const PLACEHOLDER = /(%[sdjifoOc%])/;
const MAX_TEXT = 40;

const lookUp = (source: unknown, path: string): unknown =>
  path.split(".").reduce((owner, key) => (owner === undefined ? undefined : Object(owner)[key]), source);

const BUNDLED: Display = {
  format: (template, args) => expectKit().format(template, ...args),
  inspect: (value, truncate) => expectKit().objDisplay(value, { truncate }),
};

/** Every version prints these alike, so a table of them need not load the installed one's printer. */
const isPlain = (value: unknown): boolean =>
  typeof value === "string" ? /^[\w .-]{0,30}$/.test(value) : value === null || /^(?:num|boo|und)/.test(typeof value);

const displayFor = (values: unknown[], major: number): Display =>
  major === BUNDLED_MAJOR || (values.every(isPlain) && limitOf(major) === (major >= 5 ? MAX_TEXT : undefined))
    ? BUNDLED
    : currentFile().state(loadInstalledDisplay);

function limitOf(major: number): number | undefined {
  const { titleValueLength = MAX_TEXT, chaiConfig } = compatOf<VitestSettings>();
  return major >= 5 ? titleValueLength : chaiConfig?.truncateThreshold;
}

function spell(value: unknown, major: number): string {
  const limit = limitOf(major);
  if (typeof value !== "string" || major < 5) return displayFor([value], major).inspect(value, limit);
  return limit && value.length > limit ? `${value.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, "")}…` : value;
}

function withFields(text: string, args: unknown[], major: number): string {
  const [first] = args;
  const hasFields = typeof first === "object" && first !== null && !Array.isArray(first);
  return text.replace(major >= 5 ? /\$([$\p{ID_Continue}.]+)/gu : /\$([$\w.]+)/g, (whole, path: string) => {
    const isPosition = major >= 3 && /^\d+$/.test(path);
    if (!hasFields && !isPosition) return whole;
    const field = hasFields ? lookUp(first, path) : undefined;
    return spell(field === undefined && isPosition ? lookUp(args, path) : field, major);
  });
}

/** The nth `%f` gets the sign of the nth argument if that is -0, whichever argument it shows. */
function withSigns(template: string, args: unknown[]): string {
  let position = 0;
  return template.replaceAll("%f", () => (Object.is(args[position++], -0) ? "-%f" : "%f"));
}

export function titleOfRow(template: string, args: unknown[], index: number, major: number): string {
  const format = (text: string, ...values: unknown[]): string => {
    const printed = /%[oO]/.test(text) ? values : values.filter((each) => typeof each !== "string");
    return displayFor(printed, major).format(text, values, limitOf(major));
  };
  const numbers: Record<string, number | undefined> = { "%#": index, "%$": major >= 3 ? index + 1 : undefined };
  const numbered = template.replace(/%[%#$]/g, (mark) => String(numbers[mark] ?? mark));
  const text = major >= 2 ? withSigns(numbered, args) : numbered;
  if (major < 4) return withFields(format(text, ...args.slice(0, text.split("%").length - 1)), args, major);
  // Here even `%%` uses up an argument.
  return text
    .split(PLACEHOLDER)
    .map((part, position) => (position % 2 ? format(part, args[(position - 1) / 2]) : withFields(part, args, major)))
    .join("");
}
