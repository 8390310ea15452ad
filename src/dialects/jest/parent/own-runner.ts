import { escapeRegExp } from "../../../system/words.ts";
import { type OwnRunner, commandOf, readJestReport, without } from "../../shared/own-runner.ts";
import { WRAPPERS } from "../rules.ts";

const WRITES = /^(?:-u|--(?:updateSnapshot|update-snapshot|watch|watchAll|coverage|collectCoverage|json|ci))$/;

export const ownRunner: OwnRunner = {
  locate: ({ cwd, program = "" }) =>
    Object.hasOwn(WRAPPERS, program)
      ? [commandOf(WRAPPERS[program]!.name, cwd, program), "test"]
      : [commandOf("jest", cwd)],
  argumentsFor: async ({ args, report, files = [] }) => [
    ...files.map((file) => `${escapeRegExp(file)}$`),
    ...without(args, WRITES, /^--(?:outputFile|reporters|testResultsProcessor)$/),
    ...["--ci", "--json", `--outputFile=${report}`, "--coverage=false", "--watchAll=false", "--reporters=default"],
  ],
  read: readJestReport,
};
