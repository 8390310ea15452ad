// What a worker reports of a file under `--profile`.
import { locateRequest } from "../../loader/load-error.ts";
import type { FileProfile } from "../../runner/profile.ts";
import { isDependency } from "../../system/files.ts";
import { packageOf, stopwatch } from "../../system/stopwatch.ts";

const { cpuUsage, uptime } = process;
const reportedPackages = new Set<string>();
let reportedCpuMs = 0;
let bootMs = 0;

/** The time that a worker then waits for its first file is the parent's. */
export function noteBooted(): void {
  bootMs = uptime() * 1000;
}

export function takeProfile(): FileProfile | undefined {
  if (!stopwatch) return undefined;
  stopwatch.switchTo("cleaning up");
  const { totals, importers } = stopwatch;
  const { user, system } = cpuUsage();
  const cpuMs = (user + system) / 1000 - reportedCpuMs;
  const profile: FileProfile = { totals: { ...totals, starting: (totals.starting ?? 0) + bootMs }, cpuMs, origins: {} };
  [reportedCpuMs, bootMs] = [reportedCpuMs + cpuMs, 0];
  for (const [name, { importer, specifier }] of importers) {
    if (reportedPackages.has(name)) continue;
    if (!isDependency(importer)) reportedPackages.add(name);
    profile.origins[name] = isDependency(importer)
      ? { through: packageOf(importer) }
      : { location: locateRequest(importer, specifier) };
  }
  return profile;
}
