// Reports to Inquest from inside `node --test`.
import path from "node:path";
import { describeThrown } from "../../../explain/thrown.ts";
import { type Failure, plainFailure } from "../../../explain/failure.ts";
import type { Foreign } from "../../../project/definition.ts";
import { toFilePath } from "../../../system/call-site.ts";
import { relativeTo } from "../../../system/files.ts";
import { send } from "../../shared/host/own-report.ts";

const FILTER = /^(?:--test-(?:only|name-pattern|skip-pattern)|--experimental-test-tag-filter|--only$|-o$)/;

/** Node wraps what was thrown, and speaks for itself of a timeout or an exit. */
function failureOf(error: Foreign | undefined): Failure {
  const isOwnWord = typeof error?.cause === "string" && error.cause === error.message;
  return isOwnWord || error?.cause === undefined
    ? plainFailure(error?.failureType === "testTimeoutFailure" ? "timeout" : "error", "Failed", String(error?.message))
    : describeThrown(error.cause);
}

// oxlint-disable-next-line require-yield -- Node only takes a generator, and this one prints nothing.
export async function* nodeReporter(events: AsyncIterable<Foreign>): AsyncGenerator<string> {
  const open: string[] = [];
  // A file also stands as a test if a filter has left out all of its own.
  const isFiltered = [...process.execArgv, ...process.argv].some((word) => FILTER.test(word));
  for await (const { type, data } of events) {
    const file = data?.file ? path.resolve(toFilePath(data.file)) : "";
    if (type === "test:start") open[data.nesting] = data.name;
    if (type === "test:stdout" || type === "test:stderr")
      send({ type: "log", file, logs: [{ stream: type === "test:stdout" ? "stdout" : "stderr", text: data.message }] });
    if (type !== "test:pass" && type !== "test:fail") continue;
    const { name, nesting, details = {}, skip, todo, line, column } = data;
    const status = todo ? "todo" : skip ? "skipped" : type === "test:pass" ? "passed" : "failed";
    const failures = status === "failed" ? [failureOf(details.error)] : [];
    const names = [...open.slice(0, nesting), name];
    // A file stands as a test of its own if it has none, or fails outside them.
    const isFile = path.resolve(name) === file;
    const location = line === undefined ? undefined : { file, line, column };
    if (details.type !== "suite" && !isFile)
      send({ type: "test", file, test: { names, status, failures, location, durationMs: details.duration_ms ?? 0 } });
    else if (isFile && status === "passed" && !isFiltered)
      send({ type: "test", file, test: { names: [relativeTo(process.cwd(), file)], status, failures, durationMs: 0 } });
    else if (failures[0] && details.error?.failureType !== "subtestsFailed")
      send({ type: "error", file, names: isFile ? ["outside any test"] : names, failure: failures[0] });
  }
  send({ type: "end" });
}
