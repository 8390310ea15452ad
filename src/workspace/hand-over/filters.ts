// Inquest's filters in another runner's terms. That runner may run more, so its results are sifted too.
import type { OwnRunner, Wishes } from "../../dialects/shared/own-runner.ts";
import type { Options } from "../../project/options.ts";
import type { ProjectTarget } from "../../project/projects.ts";
import type { TestResult } from "../../runner/events.ts";
import type { WorkerSettings } from "../../runner/settings.ts";
import { parseTagExpression } from "../../runner/tag-expression.ts";
import { isIdInside } from "../../runner/test-id.ts";
import { escapeRegExp } from "../../system/words.ts";

/** Runners join names by a space or by ` > `, and an id may be cut short or numbered. */
const patternOfId = (id: string, depth?: number): string =>
  id
    .replace(/ #\d+$/, "")
    .split(" > ", depth)
    .map((name) =>
      name
        .split(/\\[nt]/)
        .map(escapeRegExp)
        .join("[^]{1,2}"),
    )
    .join("[^]*");

function namePatternOf(targets: ProjectTarget[], { flags }: Options, runner: OwnRunner): string | undefined {
  if (targets.every(({ tests }) => tests))
    return [...new Set(targets.flatMap(({ tests }) => tests!))]
      .map((id) => patternOfId(id, runner.matchesOneName ? 1 : undefined))
      .join("|");
  // Inquest also tries a test's own name, which is the end of its full one.
  return flags.fullName ? flags.name : flags.name?.replace(/^\^/, "(?:^| )");
}

export function wishesFor(
  targets: ProjectTarget[],
  settings: WorkerSettings,
  options: Options,
  runner: OwnRunner,
): Wishes {
  const { flags, bail } = options;
  return {
    updateSnapshots: settings.updateSnapshots,
    namePattern: namePatternOf(targets, options, runner) ?? overridingPatternOf(targets[0]!, settings),
    tagExpression: flags.tag,
    timeout: flags.timeout ?? flags.testTimeout,
    retry: flags.retry,
    workers: flags.workers,
    seed: flags.shuffle ? options.seed : undefined,
    allowsOnly: settings.forbidOnly ? false : flags.allowOnly,
    listsOnly: settings.listsOnly,
    bail,
  };
}

/** That of the key `t` in watch mode. */
const overridingPatternOf = ({ project }: ProjectTarget, { namePattern }: WorkerSettings): string | undefined =>
  namePattern === project.settings.namePattern ? undefined : namePattern;

/** A line only narrows a file if the runner has said that a test is declared on it. */
export function sifted(all: TestResult[], { tests, lines }: ProjectTarget, settings: WorkerSettings): TestResult[] {
  const { namePattern, tagExpression } = settings;
  const name = namePattern === undefined ? undefined : new RegExp(namePattern, "i");
  const hasTags = tagExpression === undefined ? undefined : parseTagExpression(tagExpression);
  const knowsLines = lines?.every((line) => all.some(({ location }) => location?.line === line));
  return all.filter(
    ({ id, names, status, tags, location }) =>
      (!tests || tests.some((wanted) => id === wanted || isIdInside(id!, wanted) || isIdInside(wanted, id!))) &&
      (!knowsLines || lines!.includes(location?.line ?? 0)) &&
      (hasTags?.(tags) ?? true) &&
      (!name || status === "passed" || status === "failed" || name.test(names.join(" ")) || name.test(names.at(-1)!)),
  );
}
