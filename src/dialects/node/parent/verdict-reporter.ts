// A reporter for `node --test`, which writes a verdict on each line.
import path from "node:path";
import type { Foreign } from "../../../project/definition.ts";
import type { Verdict } from "../../shared/own-runner.ts";

export async function* reporter(events: AsyncIterable<Foreign>): AsyncGenerator<string> {
  const open: string[] = [];
  for await (const { type, data } of events) {
    if (type === "test:start") open[data.nesting] = data.name;
    if (type !== "test:pass" && type !== "test:fail") continue;
    const { file = "", name, nesting, details, skip, todo } = data;
    const status = skip || todo ? "skipped" : type === "test:pass" ? "passed" : "failed";
    // A file stands as a test of its own if it has none, or fails outside them.
    const isTest = details?.type !== "suite" && path.resolve(name) !== file;
    if (isTest || (status === "failed" && details?.error?.failureType !== "subtestsFailed"))
      yield `${JSON.stringify({ file, names: isTest ? [...open.slice(0, nesting), name] : [], status } satisfies Verdict)}\n`;
  }
}
