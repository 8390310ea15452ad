import type { WorkerSettings } from "../../runner/settings.ts";

export interface MochaSettings {
  ui?: string;
  delay?: boolean;
  asyncOnly?: boolean;
  forbidPending?: boolean;
  /** Set under `--check-leaks`. */
  allowedGlobals?: string[];

  /** Set where all files share a process: what is loaded once, before the first of them. */
  shared?: { plugins: string[]; providers: string[] };
}

export type MochaQuestion = { type: "is-last"; file: string };

export const settingsOf = ({ compat }: WorkerSettings): MochaSettings =>
  (compat as { mocha?: MochaSettings }).mocha ?? {};
