import { type OutputSettings, outputSettingsFrom } from "../explain/output-settings.ts";
import type { Warn } from "../project/definition.ts";
import type { Flags } from "../project/flags.ts";

export function outputSettingsFor(flags: Flags, warn: Warn, fallback?: Partial<OutputSettings>): OutputSettings {
  const settings = outputSettingsFrom(process.env, process.stdout.isTTY === true, warn, fallback);
  return {
    color: flags.color ?? settings.color,
    format: flags.format ?? settings.format,
    backtrace: flags.backtrace ?? settings.backtrace,
  };
}
