// Every setting of a runner is honoured, harmless or refused. None is dropped in silence.
import { listed } from "../system/words.ts";
import type { Foreign, Warn } from "./definition.ts";

export interface Refusal {
  /** As `--ignore-setting` takes it. */
  setting: string;
  source: string;
  /** Completes a sentence that starts with the setting's name. */
  reason: string;
  /** The project's own runner can do it, so the project is handed to that. */
  isForOwnRunner?: boolean;
}

export interface SettingsTable {
  honoured: string[];
  /** They change neither what runs nor a verdict. */
  harmless: string[];
  /** Each gives the reason, if the value is one that cannot be honoured. */
  refused: Record<string, (value: any) => string | false | undefined>;
  /** Those of `refused` for which a project is handed to its own runner. */
  handedOver?: string[];
}

export const words = (text: string): string[] => text.trim().split(/\s+/);

export const isKnown = ({ honoured, harmless, refused }: SettingsTable, name: string): boolean =>
  honoured.includes(name) || harmless.includes(name) || Object.hasOwn(refused, name);

export function refusalsOf({ refused, handedOver }: SettingsTable, settings: Foreign, source: string): Refusal[] {
  return Object.entries(refused).flatMap(([setting, judge]) => {
    const value: unknown = settings[setting];
    const reason = value !== undefined && value !== null && judge(value);
    return reason ? { setting, source, reason, isForOwnRunner: handedOver?.includes(setting) } : [];
  });
}

/** The runner passes over such a key too, but it is most likely a slip. */
export function warnOfUnknown(
  table: SettingsTable,
  settings: Foreign,
  source: string,
  runner: string,
  warn: Warn,
): void {
  const names = Object.keys(settings).filter((name) => settings[name] !== undefined && !isKnown(table, name));
  if (names.length > 0)
    warn(
      `${source}: ${listed(names.map((name) => `"${name}"`))} ${names.length > 1 ? "are no settings" : "is no setting"} of ${runner} that Inquest knows, so it has no effect.`,
    );
}
