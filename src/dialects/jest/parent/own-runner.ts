import { escapeRegExp } from "../../../system/words.ts";
import {
  type OwnRunner,
  commandOf,
  readJestReport,
  withLast,
  without,
  writeScratchFile,
} from "../../shared/own-runner.ts";
import { WRAPPERS } from "../rules.ts";
import { FLAGS } from "../table.ts";

const WRITES = /^(?:updateSnapshot|watch|watchAll|collectCoverage|json|ci|outputFile|reporters|testResultsProcessor)$/;

export const ownRunner: OwnRunner = {
  locate: ({ cwd, program = "" }) =>
    Object.hasOwn(WRAPPERS, program)
      ? [commandOf(WRAPPERS[program]!.name, cwd, program), "test"]
      : [commandOf("jest", cwd)],
  async argumentsFor(request) {
    const { args, report, files = [] } = request;
    // A processor in the configuration, such as jest-junit, is a reporter too. It can only be replaced.
    const processor = writeScratchFile(request, "processor.cjs", "module.exports = (results) => results;");
    return [
      ...files.map((file) => `${escapeRegExp(file)}$`),
      ...withLast(without(args, FLAGS, WRITES), [
        ...["--ci", "--updateSnapshot=false", "--coverage=false", "--watchAll=false"],
        ...["--json", `--outputFile=${report}`, `--testResultsProcessor=${processor}`, "--reporters=default"],
      ]),
    ];
  },
  read: readJestReport,
};
