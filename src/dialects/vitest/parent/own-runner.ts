import { type OwnRunner, commandOf, readJestReport, without } from "../../shared/own-runner.ts";

const WRITES = /^(?:-u|-w|--(?:update|watch|ui|run|coverage(?:\.enabled)?))$/;

export const ownRunner: OwnRunner = {
  locate: ({ cwd }) => [commandOf("vitest", cwd)],
  argumentsFor: async ({ args, report, files = [] }) => [
    "run",
    ...files,
    ...without(
      args.slice(Number(/^(?:run|watch|dev)$/.test(args[0] ?? ""))),
      WRITES,
      /^--(?:reporter|outputFile(?:\.\w+)?)$/,
    ),
    ...["--reporter=json", `--outputFile=${report}`, "--coverage.enabled=false"],
  ],
  // Nothing else keeps every version from writing new snapshots.
  variables: { CI: "true" },
  read: readJestReport,
};
