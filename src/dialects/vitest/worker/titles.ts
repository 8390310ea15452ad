// The titles of `.each` and `.for`, as each major version of Vitest spells them. Snapshots are stored under them.
import { compatOf } from "../../../api/conventions.ts";
import { expectKit } from "../../../api/expect/index.ts";

const PLACEHOLDER = /(%[sdjifoOc%])/;
const MAX_TEXT = 40;

const lookUp = (source: unknown, path: string): unknown =>
  path.split(".").reduce((owner, key) => (owner === undefined ? undefined : Object(owner)[key]), source);

function spell(value: unknown, major: number): string {
  if (typeof value === "string" && major >= 5)
    return value.length > MAX_TEXT ? `${value.slice(0, MAX_TEXT - 1).replace(/[\ud800-\udbff]$/, "")}…` : value;
  return expectKit().objDisplay(value, { truncate: compatOf().chaiConfig?.truncateThreshold });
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
  const { format } = expectKit();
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
