// One start of a project's own runner, whose records are passed on as they come.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { type ForeignDialect, OWN_RUNNERS } from "../../dialects/own-runners.ts";
import { type OwnRecord, REPORT_VARIABLE } from "../../dialects/shared/own-report.ts";
import type { OwnRunRequest } from "../../dialects/shared/own-runner.ts";
import type { OwnCommand } from "../../project/definition.ts";
import { withLocalPrograms } from "../../project/installed.ts";
import { readTextIfPresent } from "../../system/files.ts";
import { realPath } from "../../system/real-path.ts";
import { type Ending, runChild } from "./child.ts";

const POLL_MS = 100;

export interface OwnRun extends Pick<OwnRunRequest, "files" | "allFiles"> {
  command: OwnCommand;
  wishes: Omit<OwnRunRequest["wishes"], "coverageFolder">;
  measuresCoverage: boolean;
  variables: NodeJS.ProcessEnv;
  signal: AbortSignal;
  onRecord(record: OwnRecord): void;
}

export interface OwnEnding extends Ending {
  /** Its reporter saw the run to its end. */
  isWhole: boolean;
  /** Istanbul's objects, by absolute path. */
  coverage?: Record<string, object>;
}

/** Gives a function that reads the lines which have been completed since its last call. */
function following(descriptor: number): () => string[] {
  let rest = Buffer.alloc(0);
  return () => {
    const bytes = Buffer.concat([rest, fs.readFileSync(descriptor)]);
    const end = bytes.lastIndexOf("\n") + 1;
    rest = bytes.subarray(end);
    return bytes.subarray(0, end).toString().split("\n").filter(Boolean);
  };
}

export async function runOwn({ command, signal, onRecord, ...run }: OwnRun): Promise<OwnEnding> {
  const { runner, program, args, context } = command;
  const [own, { cwd }] = [OWN_RUNNERS[runner as ForeignDialect], context];
  const start = [...context.nodeFlags, ...own.locate({ cwd, program })];
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "inquest-own-"));
  const report = path.join(scratch, "report");
  const descriptor = fs.openSync(report, "w+");
  const readLines = following(descriptor);
  let isWhole = false;
  const drain = (): void => {
    for (const record of readLines().map((line): OwnRecord => JSON.parse(line))) {
      if (record.type === "end") isWhole = true;
      else
        onRecord(
          "file" in record && record.file ? { ...record, file: realPath(path.resolve(cwd, record.file)) } : record,
        );
    }
  };
  const poll = setInterval(drain, POLL_MS);
  try {
    const coverageFolder = run.measuresCoverage && own.measuresCoverage ? path.join(scratch, "coverage") : undefined;
    const wishes = { ...run.wishes, coverageFolder };
    const words = await own.argumentsFor({ ...run, cwd, program, args, scratch, wishes });
    const given = withLocalPrograms({ ...run.variables, ...context.variables }, cwd);
    const env = { ...given, ...own.variablesFor?.(given, wishes), [REPORT_VARIABLE]: report };
    const ending = await runChild(process.execPath, [...start, ...words], { cwd, env }, signal);
    drain();
    const coverage = coverageFolder && readTextIfPresent(path.join(coverageFolder, "coverage-final.json"));
    return { ...ending, isWhole, coverage: coverage ? JSON.parse(coverage) : undefined };
  } finally {
    clearInterval(poll);
    fs.closeSync(descriptor);
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}
