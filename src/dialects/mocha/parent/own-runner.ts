import { relativeTo, toPosix } from "../../../system/files.ts";
import { findInstalled } from "../../../project/installed.ts";
import { type OwnRunner, commandOf, flagFor, reporterFile, rewritten, without } from "../../shared/own-runner.ts";
import { FLAGS } from "../table.ts";

const FIRST_WITH_DRY_RUN = 9;
const WRITES = /^(?:watch|reporterOption)$/;
const NAME_FILTERS = /^(?:f?grep|invert)$/;

/** Mocha tries these on a path as its `spec` spells it, and takes no backslash for an escape. */
const exclusionsOf = (file: string, cwd: string): string[] =>
  [relativeTo(cwd, file), toPosix(file)].map((name) => `--exclude=${name.replace(/[*?[(){}]/g, "[$&]")}`);

export const ownRunner: OwnRunner = {
  knowsFiles: false,
  measuresCoverage: false,
  canList: (cwd) => (findInstalled("mocha", cwd)?.major ?? 0) >= FIRST_WITH_DRY_RUN,
  locate: ({ cwd, program }) => [commandOf(program === "ts-mocha" ? program : "mocha", cwd)],
  async argumentsFor({ cwd, args, files, allFiles, wishes }) {
    const [all, wanted] = [new Set(files ? await allFiles() : []), new Set(files)];
    const flags = [
      ...["--exit", "--full-trace", `--reporter=${reporterFile("mocha")}`],
      ...flagFor("grep", wishes.namePattern && `/${wishes.namePattern}/`),
      ...flagFor("timeout", wishes.timeout),
      ...flagFor("retries", wishes.retry),
      ...(wishes.listsOnly ? ["--dry-run"] : []),
      ...(wishes.bail ? ["--bail"] : []),
      ...(wishes.allowsOnly === false ? ["--forbid-only"] : []),
    ];
    const scripted = wishes.namePattern ? without(args, FLAGS, (name) => NAME_FILTERS.test(name)) : args;
    return [
      // Files on the command line only add to those of the configuration.
      ...[...wanted].filter((file) => !all.has(file)),
      ...[...all].filter((file) => !wanted.has(file)).flatMap((file) => exclusionsOf(file, cwd)),
      ...rewritten(scripted, FLAGS, [WRITES], flags),
    ];
  },
};
