// `inquest related`: the test files that use some files, or some lines of them.
import path from "node:path";
import type { PathChange } from "../inputs/affects.ts";
import { functionsRunIn } from "../inputs/usage.ts";
import type { Unit } from "../loader/transform/functions.ts";
import type { ProjectTarget } from "../project/projects.ts";
import { findFiles } from "../project/globs.ts";
import { isFile, readText, relativeTo, statOf } from "../system/files.ts";
import { realPath } from "../system/real-path.ts";
import { UsageError } from "../system/usage-error.ts";
import { counted } from "../system/words.ts";
import { affectedAmong } from "./changed.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import type { RecordStore } from "./record-store.ts";
import type { CurrentModule } from "./reuse/current-modules.ts";
import { Reuse } from "./reuse/reuse.ts";

interface Subject {
  file: string;
  line?: number;
}

function subjectsOf(operand: string, { options: { root, flags } }: LoadedConfig): Subject[] {
  const absolute = (name: string): string => path.resolve(flags.startFolder ?? root, name);
  const [, name = operand, digits] = statOf(absolute(operand)) ? [] : (/^(.+?):(\d+)(?::\d+)?$/.exec(operand) ?? []);
  if (statOf(absolute(name))?.isDirectory())
    return findFiles(["**"], absolute(name), { takesAnyFile: true }).map((file) => ({ file }));
  if (!isFile(absolute(name)))
    throw new UsageError(
      `related: there is no file ${name}. Check the path, or for a file that was deleted use --changed.`,
    );
  const file = realPath(absolute(name));
  if (digits === undefined) return [{ file }];
  const count = readText(file).replace(/\n$/, "").split("\n").length;
  if (Number(digits) >= 1 && Number(digits) <= count) return [{ file, line: Number(digits) }];
  throw new UsageError(
    `related: ${name} has ${counted(count, "line")}, so there is no line ${digits}. Check the number.`,
  );
}

/** The innermost functions that have a part of the line, or else the outline. */
async function unitsAt(line: number, module: CurrentModule): Promise<Unit[]> {
  const [outline, ...functions] = module.units();
  const holders = [outline!];
  for (const unit of functions) {
    const [first, last] = [await module.lineAt(unit.start), await module.lineAt(unit.end - 1)];
    if (unit.isCallback ? first < line && line < last : first <= line && line <= last) holders.push(unit);
  }
  return holders.filter((unit) => !holders.some(({ parent }) => parent === unit));
}

/** False only where the record of its last run still holds, and shows that it did not. */
async function mayRunLine(target: ProjectTarget, { file, line }: Subject, reuse: Reuse): Promise<boolean> {
  const entry = reuse.entryOf(target);
  if (!entry || entry.isIncomplete || (await reuse.judge.changeSince(target.project, entry))) return true;
  if (entry.usage.inputs.some(({ kind, name }) => name === file && kind !== "namesakes")) return true;
  for (const use of entry.usage.modules.filter(({ version }) => version.sources.some(({ name }) => name === file))) {
    const module = use.version.id === file ? await reuse.judge.modules.of(target.project, use.version) : null;
    const ran = new Set(functionsRunIn(use));
    if (!module || (await unitsAt(line!, module)).some(({ id }) => ran.has(id))) return true;
  }
  return false;
}

export async function selectRelated(
  targets: ProjectTarget[],
  operands: string[],
  config: LoadedConfig,
  store: RecordStore,
): Promise<ProjectTarget[]> {
  if (operands.length === 0)
    throw new UsageError("related needs the source files whose tests are to run, as in: inquest related src/cart.ts");
  const subjects = operands.flatMap((operand) => subjectsOf(operand, config));
  const usersOf = (some: Subject[], among: ProjectTarget[]): Promise<ProjectTarget[]> => {
    const changes = some.map(({ file }): PathChange => ({ file, kind: "changed" }));
    return affectedAmong(among, changes, () => true, config, store, true);
  };
  const [wholes, lines] = [subjects.filter(({ line }) => !line), subjects.filter(({ line }) => line)];
  const chosen = new Set(wholes.length > 0 ? await usersOf(wholes, targets) : []);
  const reuse = lines.length > 0 ? await Reuse.open(config) : undefined;
  for (const subject of lines) {
    const others = targets.filter((target) => !chosen.has(target));
    for (const target of await usersOf([subject], others))
      if (await mayRunLine(target, subject, reuse!)) chosen.add(target);
  }
  if (chosen.size === 0) {
    const [{ file = operands[0]!, line = 0 } = {}] = subjects;
    const name =
      subjects.length === 1 ? relativeTo(config.options.root, file) + (line ? `:${line}` : "") : "these files";
    config.warnings.push(`No test file uses ${name}.`);
  }
  return targets.filter((target) => chosen.has(target));
}
