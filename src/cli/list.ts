// `inquest list`: prints the tests, for people or as JSON.
import path from "node:path";
import { oneLine } from "../explain/text.ts";
import { caseOfError, fileTitleOf } from "../report/cases.ts";
import { renderFailedCase } from "../report/failure-report.ts";
import { jsonPieces } from "../report/json-text.ts";
import { ExitCode } from "../runner/verdict.ts";
import { type Pieces, asLines, concatenated } from "../system/pieces.ts";
import { UsageError } from "../system/usage-error.ts";
import type { Listed, ListedTest } from "../workspace/events.ts";
import type { Opened } from "./open.ts";
import { writeReportFile } from "./report-file.ts";
import { flushReports, writeReport } from "./standard-output.ts";

/** From the listing down to one file. */
const PIECE_DEPTH = 4;

function lineOf(title: string, { location, names, tags }: ListedTest): string {
  const place = location ? `${title}:${location.line}` : title;
  return oneLine([place, ...names].join(" › ") + (tags.length > 0 ? ` [${tags.join(", ")}]` : ""));
}

export async function list({ workspace, printer }: Opened, filters: string[]): Promise<number> {
  const { allowsNoTests, flags, root } = workspace.options;
  const { targets, mayBeEmpty } = await workspace.select(filters);
  const events: Listed[] = [];
  printer.onListed = (event) => events.push(event);
  await workspace.list(targets);
  if (!events[0]) return ExitCode.interrupted;

  const { listing, warnings } = events[0];
  const files = listing.projects.flatMap(({ name, files: own, isHandedOver }) =>
    own.map((each) => ({ ...each, project: name, isHandedOver })),
  );
  const failed = files.flatMap(({ file, project, errors }) =>
    errors.map((error) => ({ ...caseOfError(file, error), project })),
  );
  const lines = files.flatMap((each) =>
    each.isHandedOver && each.tests.length + each.errors.length === 0
      ? oneLine(fileTitleOf(each))
      : each.tests.map((test) => lineOf(fileTitleOf(each), test)),
  );
  // The configuration's reporters are for runs, and their files hold results.
  const places = (flags.reporter ?? [])
    .filter((each) => /^json(?:=|$)/.test(each))
    .map((each) => each.slice("json=".length));
  const json = (): Pieces =>
    concatenated([jsonPieces({ format: "inquest-list", version: 1, ...listing }, PIECE_DEPTH), "\n"]);
  for (const file of places.filter(Boolean)) writeReportFile(path.resolve(root, file), json());
  writeReport(places.includes("") ? json() : asLines(lines));
  await flushReports();
  const remarks = [
    ...[...new Set(warnings)].map((message) => `warning: ${oneLine(message)}`),
    ...failed.flatMap((each) => renderFailedCase(each, printer.layout(process.stderr.columns))),
  ];
  for (const line of asLines(remarks)) process.stderr.write(line);
  if (lines.length + failed.length === 0 && !allowsNoTests && !mayBeEmpty)
    throw new UsageError("No tests were found. Check the filters, or use --pass-with-no-tests.");
  return failed.length > 0 ? ExitCode.failed : ExitCode.passed;
}
