import path from "node:path";
import { type OwnRunner, commandOf, readLines, without } from "../../shared/own-runner.ts";
import { FLAGS } from "../table.ts";

export const ownRunner: OwnRunner = {
  locate: ({ cwd, program }) => [commandOf(program === "ts-mocha" ? program : "mocha", cwd)],
  argumentsFor: async ({ args, report, files, otherFiles }) => [
    ...without(args, FLAGS, /^(?:watch|reporter|reporterOption)$/),
    // Files on the command line would add to those of the configuration.
    ...(files ? await otherFiles() : []).map((file) => `--exclude=${file}`),
    ...["--exit", "--reporter", path.join(__dirname, "mocha-verdicts-entry.cjs")],
    ...["--reporter-options", `verdicts=${Buffer.from(report).toString("hex")}`],
  ],
  read: readLines,
};
