// From the results of a run to the page's data.
import path from "node:path";
import type { Layout } from "../../explain/layout.ts";
import { oneLine } from "../../explain/text.ts";
import type { FileResult } from "../../runner/events.ts";
import { hasFailed } from "../../runner/verdict.ts";
import { type Results, casesOfRunErrors } from "../cases.ts";
import { groupByCause } from "../causes.ts";
import { Entries } from "./entries.ts";
import { refuseTooManyLogs } from "./limit.ts";
import type { Report, ReportFile } from "./model.ts";
import { type Run, factsOf, noticesOf } from "./notices.ts";
import { Texts } from "./texts.ts";

const NO_FILE: ReportFile = { name: "", durationMs: 0, hasFailed: true };

function describeFile(result: FileResult, texts: Texts): ReportFile {
  const { file, project, durationMs, errors, output, execution: ran } = result;
  return {
    name: oneLine(file),
    project: project && oneLine(project),
    durationMs,
    hasFailed: hasFailed(result),
    // A failure outside tests has the file's output as its own.
    output: errors.length === 0 ? texts.output(output) : undefined,
    slot: ran && { shard: ran.shard, worker: ran.worker, pid: ran.pid, startMs: ran.startMs },
  };
}

export function buildReport(run: Run, results: Results, layout: Layout): Report {
  const { started, finished } = run;
  const { files } = results;
  refuseTooManyLogs(files);
  const texts = new Texts(layout);
  const ofRun = casesOfRunErrors(finished);
  const cases = [...files.map((result) => results.casesOf(result)), ofRun]
    .flatMap((ofFile, fileIndex) => ofFile.map((each) => ({ ...each, fileIndex })))
    .map((each, index) => ({ ...each, index }));
  const entries = new Entries(cases, texts, layout.root);
  const causes = groupByCause(cases).map((group) => group.map(({ index }) => index));
  const causeByIndex = new Map(causes.flatMap((group, cause) => group.map((index) => [index, cause] as const)));
  return {
    title: oneLine(path.basename(started.root)),
    outcome: finished.outcome,
    startedAt: started.startedAt,
    durationMs: finished.durationMs,
    facts: factsOf(run, files),
    notices: noticesOf(run, files),
    files: [...files.map((result) => describeFile(result, texts)), ...(ofRun.length > 0 ? [NO_FILE] : [])],
    entries: cases.map((each) => entries.create(each, each.fileIndex, causeByIndex.get(each.index))),
    causes,
    profile: run.profile && texts.profile(run.profile),
    // Last, since the fields above add to them.
    ...texts.tables,
  };
}
