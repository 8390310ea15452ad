import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { findInstalled } from "../../../project/installed.ts";
import { missingInternal } from "../../../system/internals.ts";
import {
  type OwnRunRequest,
  type OwnRunner,
  commandOf,
  readJestReport,
  withLast,
  without,
  writeScratchFile,
} from "../../shared/own-runner.ts";
import { FLAGS } from "../table.ts";

const WRITES = /^(?:watch|ui|run|reporter|coverage\.enabled|outputFile(?:\.\w+)?)$/;

/**
 * Under its own name, the JSON reporter would take its file from the configuration. And no flag or variable outranks
 * `update` in every version, so this one changes the setting as resolved.
 */
function reporterSource({ cwd, report }: OwnRunRequest): string {
  const { folder, version, major } = findInstalled("vitest", cwd)!;
  const entry = createRequire(path.join(folder, "package.json")).resolve(
    major < 5 ? "vitest/reporters" : "vitest/node",
  );
  const fault = missingInternal("snapshotOptions.updateSnapshot", `Vitest ${version}`).message;
  return `import { JsonReporter } from ${JSON.stringify(pathToFileURL(entry))};
export default class extends JsonReporter {
  onInit(vitest) {
    const { snapshotOptions } = vitest.config;
    if (!snapshotOptions?.updateSnapshot) throw new Error(${JSON.stringify(fault)});
    snapshotOptions.updateSnapshot = "none";
    vitest.config.outputFile = ${JSON.stringify(report)};
    return super.onInit(vitest);
  }
}`;
}

export const ownRunner: OwnRunner = {
  locate: ({ cwd }) => [commandOf("vitest", cwd)],
  async argumentsFor(request) {
    const { args, files = [] } = request;
    const scripted = without(args.slice(Number(/^(?:run|watch|dev)$/.test(args[0] ?? ""))), FLAGS, WRITES);
    const reporter = writeScratchFile(request, "reporter.mjs", reporterSource(request));
    return ["run", ...files, ...withLast(scripted, [`--reporter=${reporter}`, "--coverage.enabled=false"])];
  },
  // Plugins that keep snapshots of their own go by it.
  variablesFor: () => ({ CI: "true" }),
  read: readJestReport,
};
