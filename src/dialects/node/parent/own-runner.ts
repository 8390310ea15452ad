import path from "node:path";
import { pathToFileURL } from "node:url";
import { readTextIfPresent } from "../../../system/files.ts";
import { type OwnRunRequest, type OwnRunner, commandOf, readLines, writeScratchFile } from "../../shared/own-runner.ts";
import { type NodeArguments, readArguments, spell } from "../arguments.ts";

const WRITES =
  /^--(?:test$|watch|test-(?:reporter|update-snapshots|coverage|rerun-failures)|experimental-test-coverage)/;

const CONFIG_FILE = /^--experimental-(?:default-)?config-file$/;
const REPORTER_OPTIONS = /(?:^|\s)--test-reporter(?:-destination)?(?:=|\s+)(?:"[^"]*"|\S)+/g;

/** Reporters add up, so those of a configuration file have to be taken out of a copy. */
function withQuietConfig(flag: NodeArguments["flags"][number], request: OwnRunRequest): string[] {
  if (!CONFIG_FILE.test(flag[0])) return spell(flag);
  const text = readTextIfPresent(path.resolve(request.cwd, flag[1] ?? "node.config.json"));
  try {
    const settings = JSON.parse(text ?? "", (key, value) =>
      key !== "test" && WRITES.test(`--${key}`) ? undefined : value,
    );
    return [`--experimental-config-file=${writeScratchFile(request, "node.config.json", JSON.stringify(settings))}`];
  } catch {
    // Node says what is wrong with it.
    return spell(flag);
  }
}

export const ownRunner: OwnRunner = {
  locate: ({ cwd, program }) => (program === "tsx" ? [commandOf("tsx", cwd)] : []),
  async argumentsFor(request) {
    const { args, report, files, otherFiles } = request;
    const { flags, operands } = readArguments(args);
    // The shell would have expanded these, and Node 20 cannot.
    const named = files ?? (operands.some((each) => /[*?{]/.test(each)) ? await otherFiles() : operands);
    return [
      "--test",
      ...flags.filter(([name]) => !WRITES.test(name)).flatMap((flag) => withQuietConfig(flag, request)),
      `--test-reporter=${pathToFileURL(path.join(__dirname, "node-verdicts-entry.cjs"))}`,
      `--test-reporter-destination=${report}`,
      ...named,
    ];
  },
  variablesFor: ({ NODE_OPTIONS = "" }): Record<string, string> =>
    NODE_OPTIONS ? { NODE_OPTIONS: NODE_OPTIONS.replace(REPORTER_OPTIONS, "") } : {},
  read: readLines,
};
