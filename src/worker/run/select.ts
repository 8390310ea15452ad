// Applies filters and `only` to the collected tree.
import { plainFailure } from "../../explain/failure.ts";
import { codeFrame } from "../../explain/stack.ts";
import { parseTagExpression } from "../../runner/tag-expression.ts";
import type { FileContext } from "./file-context.ts";
import { applyOnly } from "./focus.ts";
import { keepRequested, nameTests, testsAtLine } from "./naming.ts";
import type { Test } from "./tree.ts";

function forbidOnly(file: FileContext): void {
  for (const node of file.root.descendants.filter(({ options }) => options.only)) {
    const location = node.locationIn(file.path);
    const failure = plainFailure(
      "usage",
      "Forgotten .only",
      ".only keeps the other tests from running, so it is not allowed in CI or the configuration forbids it. Remove it.",
      location,
    );
    if (location) failure.sections.push(...codeFrame(location, 0));
    file.addError([...node.names, ".only under CI"], { ...failure, origin: "forbidden-only" });
  }
}

export const isFiltered = ({ settings, task }: FileContext): boolean =>
  settings.namePattern !== undefined || settings.tagExpression !== undefined || Boolean(task.lines ?? task.tests);

export function selectTests(file: FileContext): void {
  const { namePattern, tagExpression } = file.settings;
  const { lines } = file.task;
  if (file.settings.forbidOnly) forbidOnly(file);
  applyOnly(file.root, file.settings.rules.runsOnlyMarked);
  nameTests(file, file.root.tests);
  if (!isFiltered(file)) return;
  const { fullNameFilter, filtersIgnoreCase } = file.settings.rules;
  const isScripted = fullNameFilter !== undefined && fullNameFilter.pattern === namePattern;
  const pattern = new RegExp(namePattern ?? "", isScripted ? fullNameFilter.flags : filtersIgnoreCase ? "i" : "");
  const spellingsOf = ({ name, names }: Test): string[] =>
    isScripted ? [names.join(" ")] : [name, ...[" ", " > ", " › "].map((separator) => names.join(separator))];
  const hasTags = tagExpression === undefined ? () => true : parseTagExpression(tagExpression);
  const atLines = lines && new Set(lines.flatMap((line) => testsAtLine(file, line)));
  for (const test of file.root.tests) {
    const hasName = spellingsOf(test).some((name) => pattern.test(name));
    test.isSelected = hasName && hasTags(test.tags) && (atLines?.has(test) ?? true);
  }
  keepRequested(file, file.root.tests);
}
