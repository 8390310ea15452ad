import path from "node:path";
import { pathToFileURL } from "node:url";
import { readTextIfPresent } from "../../../system/files.ts";
import {
  type OwnRunRequest,
  type OwnRunner,
  commandOf,
  flagFor,
  reporterFile,
  rewritten,
  writeScratchFile,
} from "../../shared/own-runner.ts";
import { type NodeArguments, readArguments, spell } from "../arguments.ts";
import { BORP_FLAGS } from "./borp.ts";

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

function borpArguments({ cwd, args, files, wishes }: OwnRunRequest): string[] {
  const dropped = [/^(?:watch|coverage|checkCoverage)$/, ...(files ? [/^(?:_|pattern)$/] : [])];
  const flags = [`--reporter=${path.relative(cwd, reporterFile("node"))}`, ...flagFor("timeout", wishes.timeout)];
  return [...rewritten(args, BORP_FLAGS, dropped, flags), ...(files ?? []).map((file) => path.relative(cwd, file))];
}

export const ownRunner: OwnRunner = {
  knowsFiles: false,
  measuresCoverage: false,
  matchesOneName: true,
  canList: () => false,
  locate: ({ cwd, program }) => (program === "tsx" || program === "borp" ? [commandOf(program, cwd)] : []),
  async argumentsFor(request) {
    const { program, args, files, allFiles, wishes } = request;
    if (program === "borp") return borpArguments(request);
    const { flags, operands } = readArguments(args);
    // The shell would have expanded these, and Node 20 cannot.
    const named = files ?? (operands.some((each) => /[*?{]/.test(each)) ? await allFiles() : operands);
    const isDropped = (name: string): boolean =>
      WRITES.test(name) ||
      (name === "--test-shard" && files !== undefined) ||
      (name === "--test-name-pattern" && wishes.namePattern !== undefined);
    return [
      "--test",
      ...flags.filter(([name]) => !isDropped(name)).flatMap((flag) => withQuietConfig(flag, request)),
      ...flagFor("test-name-pattern", wishes.namePattern),
      ...flagFor("test-timeout", wishes.timeout || undefined),
      ...flagFor("test-concurrency", wishes.workers),
      ...(wishes.updateSnapshots === "all" && Number.parseInt(process.versions.node) >= 22
        ? ["--test-update-snapshots"]
        : []),
      `--test-reporter=${pathToFileURL(reporterFile("node"))}`,
      ...named,
    ];
  },
  variablesFor: ({ NODE_OPTIONS = "" }): Record<string, string> =>
    NODE_OPTIONS ? { NODE_OPTIONS: NODE_OPTIONS.replace(REPORTER_OPTIONS, "") } : {},
};
