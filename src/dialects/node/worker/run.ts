// `run()` of node:test is Node's own: it runs the files in processes of their own, and gives the test their events.
import type * as NodeTest from "node:test";
import { boot } from "../../../system/bundles.ts";
import { nativeTestsOf } from "../../../worker/observe/native-tests.ts";
import { currentFile } from "../../../worker/run/file-context.ts";

export function run(options?: NodeTest.RunOptions & { isolation?: string }): unknown {
  if (options?.isolation === "none")
    throw new Error(
      'Inquest does not support run() with isolation: "none", whose tests would be declared in its own worker. Drop the option, or use --engine own.',
    );
  // The tests that Node now makes are not lost: their results go to the caller.
  Object.assign(nativeTestsOf(currentFile()), { isReported: true, unfitBecause: "a call of run() from node:test" });
  return boot.requireOwn<typeof NodeTest>("node:test").run(options);
}
