// The rows and titles of `.each` and `.for`.
import { print } from "../../explain/print.ts";
import { isObject } from "../../system/values.ts";
import { compatOf } from "../conventions.ts";
import { expectKit } from "../expect/index.ts";

const PLACEHOLDER = /%[sdifjoOpc#$%]/g;

export function rowsOf(table: unknown, cells: unknown[]): unknown[] {
  if (!Array.isArray(table)) throw new TypeError(`.each needs an array or a tagged template, but got ${print(table)}.`);
  if (!("raw" in table)) return table;
  const headings = String(table[0])
    .split("|")
    .map((heading) => heading.trim());
  if (cells.length % headings.length !== 0)
    throw new TypeError(`The table has ${headings.length} headings, but its last row is incomplete.`);
  return Array.from({ length: cells.length / headings.length }, (_, row) =>
    Object.fromEntries(headings.map((name, column) => [name, cells[row * headings.length + column]])),
  );
}

const pretty = (value: unknown): string => expectKit().stringify(value, 1, { min: true });

/** What a runner may go by, beyond the row itself, to spell a title. */
export interface Table {
  isTagged: boolean;
  areLists: boolean;
  areObjects: boolean;
}

export const describeTable = (table: object, rows: unknown[]): Table => ({
  isTagged: "raw" in table,
  areLists: rows.every(Array.isArray),
  areObjects: rows.every((row) => typeof row === "object" && row !== null),
});

const spellField = (value: unknown): string =>
  expectKit().objDisplay(value, { truncate: compatOf().chaiConfig?.truncateThreshold });

/** For a test that names no runner, and so may use the placeholders of any. */
export function fillTitle(template: string, args: unknown[], index: number): string {
  const { format } = expectKit();
  const [first] = args;
  const withFields = (text: string): string =>
    text.replace(/\$(#|[\w$]+(?:\.[\w$]+)*)/g, (whole, path: string) => {
      if (path === "#") return String(index);
      const source = /^\d/.test(path) ? args : first;
      if (!isObject(source) || !(path.split(".")[0]! in source)) return whole;
      return spellField(path.split(".").reduce((owner: any, key) => owner?.[key], source));
    });
  const remaining = [...args];
  const filled = (placeholder: string): string => {
    const fixed = { "%%": "%", "%#": String(index), "%$": String(index + 1) }[placeholder];
    if (fixed !== undefined || remaining.length === 0) return fixed ?? placeholder;
    return placeholder === "%p" ? pretty(remaining.shift()) : format(placeholder, remaining.shift());
  };
  const placeholders = template.match(PLACEHOLDER) ?? [];
  return template
    .split(PLACEHOLDER)
    .map((text, position) => withFields(text) + (placeholders[position] ? filled(placeholders[position]) : ""))
    .join("");
}
