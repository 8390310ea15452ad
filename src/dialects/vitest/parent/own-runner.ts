import { findInstalled } from "../../../project/installed.ts";
import {
  type OwnRunRequest,
  type OwnRunner,
  NO_NAME,
  commandOf,
  flagFor,
  reporterFile,
  rewritten,
  writeScratchFile,
} from "../../shared/own-runner.ts";
import type { ReporterOptions } from "../host/reporter.ts";
import { FLAGS } from "../table.ts";

const WRITES = /^(?:watch|ui|run|update|silent|outputFile(?:\.\w+)?)$/;
const SELECTS = /^(?:_|shard|changed|lastFailed)$/;

/** Vite would compile a reporter that is not in node_modules, so this one has Node load it. */
function reporterSource({ wishes }: OwnRunRequest): string {
  const options: ReporterOptions = { freezesSnapshots: wishes.updateSnapshots === "none" };
  const file = JSON.stringify(reporterFile("vitest"));
  return `import { createRequire } from "node:module";
const Reporter = createRequire(${file})(${file});
export default class extends Reporter { constructor() { super(${JSON.stringify(options)}); } }`;
}

export const ownRunner: OwnRunner = {
  knowsFiles: true,
  measuresCoverage: true,
  canList: () => true,
  locate: ({ cwd }) => [commandOf("vitest", cwd)],
  async argumentsFor(request) {
    const { cwd, args, files, wishes } = request;
    const { coverageFolder, projects = [], seed } = wishes;
    const namePattern = wishes.listsOnly ? NO_NAME : wishes.namePattern;
    const { major } = findInstalled("vitest", cwd)!;
    const flags = [
      `--reporter=${writeScratchFile(request, "reporter.mjs", reporterSource(request))}`,
      `--coverage.enabled=${coverageFolder !== undefined}`,
      ...(coverageFolder
        ? [`--coverage.reportsDirectory=${coverageFolder}`, "--coverage.reporter=json", "--coverage.reportOnFailure"]
        : []),
      ...(major >= 3 ? ["--includeTaskLocation"] : []),
      ...projects.map((name) => `--project=${name}`),
      // Since version 5, the names are joined by " > ".
      ...flagFor("testNamePattern", major >= 5 ? namePattern?.replace(/ (?:> )?/g, "(?: > | )") : namePattern),
      ...flagFor("tagsFilter", wishes.tagExpression),
      ...flagFor("testTimeout", wishes.timeout),
      ...flagFor("retry", wishes.retry),
      ...flagFor("bail", wishes.bail),
      ...flagFor("maxWorkers", major > 0 ? wishes.workers : undefined),
      ...flagFor("allowOnly", wishes.allowsOnly),
      ...(seed === undefined ? [] : ["--sequence.shuffle.tests", `--sequence.seed=${seed}`]),
      ...(wishes.updateSnapshots === "all" ? ["--update"] : []),
    ];
    const scripted = args.slice(Number(/^(?:run|watch|dev)$/.test(args[0] ?? "")));
    return ["run", ...(files ?? []), ...rewritten(scripted, FLAGS, files ? [WRITES, SELECTS] : [WRITES], flags)];
  },
  // Plugins that keep snapshots of their own go by it.
  variablesFor: (_, { updateSnapshots }): Record<string, string> => (updateSnapshots === "none" ? { CI: "true" } : {}),
};
