import {
  type OwnRunner,
  NO_NAME,
  commandOf,
  flagFor,
  reporterFile,
  rewritten,
  writeScratchFile,
} from "../../shared/own-runner.ts";
import { WRAPPERS } from "../rules.ts";
import { FLAGS } from "../table.ts";

const WRITES = /^(?:watch|json|outputFile|verbose|silent)$/;
const SELECTS = /^(?:_|shard|changedSince|onlyChanged|onlyFailures|lastCommit|testPathPatterns?|runTestsByPath)$/;
const SELECTS_PROJECTS = /^(?:select|ignore)Projects$/;

export const ownRunner: OwnRunner = {
  knowsFiles: true,
  measuresCoverage: true,
  canList: () => true,
  locate: ({ cwd, program = "" }) =>
    Object.hasOwn(WRAPPERS, program)
      ? [commandOf(WRAPPERS[program]!.name, cwd, program), "test"]
      : [commandOf("jest", cwd)],
  async argumentsFor(request) {
    const { args, files, wishes } = request;
    const { updateSnapshots, coverageFolder, projects = [], workers, seed } = wishes;
    // A processor in the configuration, such as jest-junit, is a reporter too. It can only be replaced.
    const processor = writeScratchFile(request, "processor.cjs", "module.exports = (results) => results;");
    const dropped = [
      WRITES,
      ...(files ? [SELECTS] : []),
      ...(wishes.projects ? [SELECTS_PROJECTS] : []),
      ...(workers ? [/^runInBand$/] : []),
    ];
    const flags = [
      ...[`--ci=${updateSnapshots === "none"}`, `--updateSnapshot=${updateSnapshots === "all"}`],
      ...["--watchAll=false", "--forceExit", "--testLocationInResults", "--verbose=false"],
      `--coverage=${coverageFolder !== undefined}`,
      ...(coverageFolder
        ? [`--coverageDirectory=${coverageFolder}`, "--coverageReporters=json", "--coverageThreshold={}"]
        : []),
      ...projects.map((name) => `--selectProjects=${name}`),
      ...flagFor("testNamePattern", wishes.listsOnly ? NO_NAME : wishes.namePattern),
      ...flagFor("testTimeout", wishes.timeout),
      ...flagFor("bail", wishes.bail),
      ...flagFor("maxWorkers", workers),
      ...(seed === undefined ? [] : ["--randomize", `--seed=${seed}`]),
      ...[`--reporters=${reporterFile("jest")}`, `--testResultsProcessor=${processor}`],
    ];
    return [...(files ? [...files, "--runTestsByPath"] : []), ...rewritten(args, FLAGS, dropped, flags)];
  },
};
