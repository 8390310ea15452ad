// Tests that went to Node's own test runner, where no report would ever show them.
import { plainFailure } from "../../explain/failure.ts";
import { codeFrame, locationOf } from "../../explain/stack.ts";
import { callingFiles, captureTrace } from "../../system/call-site.ts";
import { type FileContext, currentFileIfAny } from "../run/file-context.ts";

const TRACE_DEPTH = 30;

interface NativeTests {
  isReported: boolean;
  /** Node keeps its runner, and the modules that it has loaded itself, for as long as the process lives. */
  unfitBecause?: string;
}

const create = (): NativeTests => ({ isReported: false });

export const nativeTestsOf = (file: FileContext): NativeTests => file.state(create);

/** Called whenever an asynchronous resource of the type "Test" is made. */
export function noteNativeTest(): void {
  const file = currentFileIfAny();
  if (!file || nativeTestsOf(file).isReported) return;
  if (!callingFiles().some((name) => name.startsWith("node:internal/test_runner/"))) return;
  Object.assign(nativeTestsOf(file), { isReported: true, unfitBecause: "a start of Node's own test runner" });
  const location = locationOf(captureTrace(TRACE_DEPTH));
  const failure = plainFailure(
    "usage",
    "Tests out of reach",
    "Tests were declared with a copy of node:test that Inquest did not load, so their results are unknown. " +
      "Load node:test, and the modules that declare tests, with a plain import or require, not through eval or new Function.",
    location,
  );
  if (location) failure.sections.push(...codeFrame(location));
  file.addError(["loading"], failure);
}
