// Runs the project's own type checker, once for each run, beside the other tests.
import { type ChildProcess, spawn } from "node:child_process";
import os from "node:os";
import path from "node:path";
import { crc32 } from "node:zlib";
import { type Failure, textSection } from "../../../explain/failure.ts";
import { codeFrame } from "../../../explain/stack.ts";
import { boundText } from "../../../explain/text.ts";
import { summarize } from "../../../explain/thrown.ts";
import type { NamedFailure } from "../../../runner/events.ts";
import { cacheFolder } from "../../../system/cache.ts";
import { foldersUpFrom, relativeTo } from "../../../system/files.ts";
import type { Context, Services } from "../../../project/definition.ts";
import { readData } from "../../../project/read.ts";
import { findInstalled } from "../../../project/installed.ts";
import { outlineOf } from "./type-test-outline.ts";

export interface CheckerOptions {
  checker?: string;
  tsconfig?: string;
  allowJs?: boolean;
  /** For a tsconfig with references. */
  build?: boolean;
  ignoreSourceErrors?: boolean;
}

interface Findings {
  failures: Failure[];
  /** Set if it failed without naming a place. */
  fault: string | undefined;
}

const PACKAGES: Record<string, string> = { tsc: "typescript", "vue-tsc": "vue-tsc" };
const DIAGNOSTIC = /^(\S.*)\((\d+),(\d+)\): error (TS\d+: .*(?:\r?\n +.*)*)/gm;

function failuresIn(output: string, root: string): Failure[] {
  return [...output.matchAll(DIAGNOSTIC)].map(([, name, line, column, message]): Failure => {
    const location = { file: path.resolve(root, name!), line: Number(line), column: Number(column) };
    const sections = [textSection(boundText(message!)), ...codeFrame(location)];
    return { kind: "assertion", title: "Type error", summary: summarize(message!), location, sections, stack: [] };
  });
}

/** The checker's program and first arguments, or nothing if its package is not installed. */
export function checkerCommand({ checker = "tsc" }: CheckerOptions, root: string): string[] | undefined {
  if (!Object.hasOwn(PACKAGES, checker)) return [checker];
  const folder = findInstalled(PACKAGES[checker]!, root)?.folder;
  return folder === undefined
    ? undefined
    : [process.execPath, path.join(folder, readData(path.join(folder, "package.json")).bin[checker])];
}

export class TypeChecker implements Services {
  #findings: Promise<Findings> | undefined;
  #child: ChildProcess | undefined;

  constructor(
    private readonly options: CheckerOptions,
    private readonly root: string,
    private readonly context: Context,
    private readonly isTypeTest: (file: string) => boolean,
  ) {}

  #check(): Promise<Findings> {
    const { root, options } = this;
    const [program, ...first] = checkerCommand(options, root) ?? [options.checker ?? "tsc"];
    const buildInfo = path.join(
      cacheFolder() ?? os.tmpdir(),
      `types-${crc32(root + JSON.stringify(options))}.tsbuildinfo`,
    );
    const args = [
      ...first,
      ...(options.build ? ["--build"] : ["--noEmit", "--incremental", "--tsBuildInfoFile", buildInfo]),
      ...["--pretty", "false"],
      ...(options.allowJs ? ["--allowJs", "--checkJs"] : []),
      ...(options.tsconfig ? [...(options.build ? [] : ["-p"]), path.resolve(root, options.tsconfig)] : []),
    ];
    const bins = [...foldersUpFrom(root)].map((folder) => path.join(folder, "node_modules/.bin"));
    const env = { ...process.env, ...this.context.variables, PATH: [...bins, process.env.PATH].join(path.delimiter) };
    const child = (this.#child = spawn(program!, args, { cwd: root, env, stdio: ["ignore", "pipe", "pipe"] }));
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding("utf8").on("data", (text) => (output += text));
    return new Promise((resolve) => {
      child.on("error", (error) => (output += error.message));
      child.on("close", (status) => {
        const failures = failuresIn(output, root);
        const reason = output.includes("COMMON COMMANDS")
          ? `There is no tsconfig.json in ${root}. Add one, or set typecheck.tsconfig.`
          : boundText(output.trim());
        resolve({
          failures,
          fault: status !== 0 && failures.length === 0 ? `${options.checker ?? "tsc"} failed: ${reason}` : undefined,
        });
      });
    });
  }

  beforeRun(): void {
    this.close();
    this.#findings = this.#check();
  }

  async answer(question: object): Promise<unknown> {
    const { file } = question as { file: string };
    // Listing the tests starts no check.
    const { failures, fault } = (await this.#findings) ?? { failures: [] };
    if (fault) throw new Error(fault);
    return outlineOf(
      file,
      failures.filter(({ location }) => location!.file === file),
    );
  }

  /** Type errors in other files fail the run too. */
  async afterRun(): Promise<NamedFailure[]> {
    const { failures } = await this.#findings!;
    return (this.options.ignoreSourceErrors ? [] : failures)
      .filter(({ location }) => !this.isTypeTest(location!.file))
      .map((failure) => ({ names: [relativeTo(this.context.cwd, failure.location!.file), "types"], failure }));
  }

  close(): void {
    this.#child?.kill();
  }
}
