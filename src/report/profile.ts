// `--profile` as people read it.
import { type Layout, indented } from "../explain/layout.ts";
import { oneLine } from "../explain/text.ts";
import type { RunProfile } from "../runner/profile.ts";
import { relativeTo } from "../system/files.ts";
import { counted, duration } from "../system/words.ts";

const MAX_PACKAGES = 12;

type Row = [ms: number, label: string, remark?: string];

const sumOf = (amounts: number[]): number => amounts.reduce((sum, ms) => sum + ms, 0);

function packageRows({ packages }: RunProfile, root: string): Row[] {
  const rows = packages.slice(0, MAX_PACKAGES).map(({ name, ms, files, origin }): Row => {
    const from =
      origin &&
      ("through" in origin
        ? `through ${origin.through}`
        : `${relativeTo(root, origin.location.file)}:${origin.location.line}`);
    return [ms, name || "the project's modules", [counted(files, "file"), from].filter(Boolean).join(", ")];
  });
  const rest = packages.slice(MAX_PACKAGES);
  return rest.length > 0 ? [...rows, [sumOf(rest.map(({ ms }) => ms)), counted(rest.length, "other package")]] : rows;
}

export function renderProfile(profile: RunProfile, { style, root }: Layout): string[] {
  const { phases, packages, parentStartMs, parentCpuMs, workersCpuMs } = profile;
  const { starting = 0, compiling = 0, environment = 0, linking = 0, hooks = 0, tests = 0 } = phases;
  const imports: Row[] = [...packageRows(profile, root), [linking, "finding and linking modules"]];
  const importing = linking + sumOf(packages.map(({ ms }) => ms));
  const total = sumOf(Object.values(phases)) + importing - linking;
  const line = ([ms, label, remark]: Row): string =>
    `${duration(ms).padStart(8)}  ${oneLine(label)}${remark ? style.muted(` (${oneLine(remark)})`) : ""}`;
  const phase = (ms: number, label: string): string => line([ms, label, `${Math.round((100 * ms) / (total || 1))}%`]);
  return [
    style.strong("Profile, summed over the workers:"),
    phase(starting, "starting"),
    phase(compiling, "compiling, or reading the cache"),
    phase(environment, "setting up the environment"),
    phase(importing, "importing"),
    ...indented(imports.map(line), 4),
    phase(hooks, "hooks"),
    phase(tests, "tests"),
    phase(phases["cleaning up"] ?? 0, "waiting for pending work, and cleaning up"),
    `Before the first file, the command took ${duration(parentStartMs)}.`,
    `CPU time: ${duration(workersCpuMs)} in the workers, ${duration(parentCpuMs)} in the command.`,
    "",
  ];
}
