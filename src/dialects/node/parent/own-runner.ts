import path from "node:path";
import { pathToFileURL } from "node:url";
import { type OwnRunner, commandOf, readLines } from "../../shared/own-runner.ts";
import { readArguments, spell } from "../arguments.ts";

const WRITES = /^--(?:test$|watch|test-(?:reporter|update-snapshots|coverage)|experimental-test-coverage)/;

export const ownRunner: OwnRunner = {
  locate: ({ cwd, program }) => (program === "tsx" ? [commandOf("tsx", cwd)] : []),
  async argumentsFor({ args, report, files, otherFiles }) {
    const { flags, operands } = readArguments(args);
    // The shell would have expanded these, and Node 20 cannot.
    const named = files ?? (operands.some((each) => /[*?{]/.test(each)) ? await otherFiles() : operands);
    return [
      "--test",
      ...flags.filter(([name]) => !WRITES.test(name)).flatMap(spell),
      `--test-reporter=${pathToFileURL(path.join(__dirname, "node-verdicts-entry.cjs"))}`,
      `--test-reporter-destination=${report}`,
      ...named,
    ];
  },
  read: readLines,
};
