// The titles of `.each`, as Jest spells them. Snapshots are stored under them.
import { format } from "node:util";
import { isObject } from "../../../../system/values.ts";
import { escapeRegExp } from "../../../../system/words.ts";
import { expectKit } from "../../../../api/expect/index.ts";
import type { Table } from "../../../../api/suites/tables.ts";

const PLACEHOLDER = /%[#Odfijops]/;
/** Stands for a percent sign that is plain text. */
const PERCENT = "@@percent@@";

const pretty = (value: unknown): string => expectKit().stringify(value, 1, { min: true, escapeString: true });

function lookUp(row: unknown, path: string[]): unknown {
  let value = row;
  for (const key of path) {
    if (value === null || value === undefined || !key || !Object.hasOwn(value, key)) break;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

function withFields(template: string, row: object, index: number): string {
  const names = Object.keys(row)
    .filter(Boolean)
    .toSorted((a, b) => b.length - a.length);
  const fill = (field: string): string => {
    const value = lookUp(row, field.slice(1).split("."));
    return isObject(value) ? pretty(value) : String(value);
  };
  const fields = new RegExp(`\\$(?:${names.map(escapeRegExp).join("|")})[.\\w]*`, "g");
  return (names.length > 0 ? template.replace(fields, fill) : template).replace("$#", String(index));
}

function asJson(value: unknown): string {
  const toJSON = (): unknown =>
    JSON.parse(JSON.stringify([value], (_, each) => (typeof each === "bigint" ? `${each}n` : each)))[0];
  // `format` knows what to say for a cycle, and for what JSON leaves out.
  return format("%j", typeof value === "bigint" || typeof value === "object" ? { toJSON } : value);
}

function withArguments(template: string, args: unknown[], index: number): string {
  let title = template
    .replaceAll("%%", PERCENT)
    .replace("%#", String(index))
    .replace("%$", String(index + 1));
  for (const arg of args) {
    const value = typeof arg === "string" ? arg.replaceAll("%", PERCENT) : arg;
    const [next] = PLACEHOLDER.exec(title) ?? [];
    if (next === "%p" || next === "%j") title = title.replace(next, () => (next === "%p" ? pretty : asJson)(value));
    else if (next) title = format(title, value);
  }
  return title.replaceAll(PERCENT, "%");
}

export function titleOfRow(template: string, row: unknown, index: number, table: Table): string {
  if (table.isTagged) return withFields(template, row as object, index);
  if (!table.areLists && table.areObjects && !PLACEHOLDER.test(template.replaceAll("%%", PERCENT)))
    return withFields(template, row as object, index).replaceAll("%%", "%");
  return withArguments(template, table.areLists ? (row as unknown[]) : [row], index);
}
