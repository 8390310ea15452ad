import type { WorkerSettings } from "../../runner/settings.ts";

export interface NodeSettings {
  /** Without one of the flags that ask for it, `only` means nothing. */
  heedsOnly?: boolean;
}

export const settingsOf = ({ compat }: WorkerSettings): NodeSettings => (compat as { node?: NodeSettings }).node ?? {};
