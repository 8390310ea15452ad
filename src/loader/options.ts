import type { TypeScriptSettings } from "./transform/types.ts";

export interface Alias {
  /** The source and flags of a regular expression, so that options stay plain data. */
  pattern: string;
  flags?: string;
  /** Tried in order. `$1` stands for a group. */
  targets: string[];
  /** Jest replaces the whole specifier; Vite only the part that matched. */
  replacesWhole?: boolean;
}

export interface LoaderOptions {
  root: string;
  aliases: Alias[];
  conditions: string[];
  /** More folders in which bare specifiers are looked up. */
  moduleFolders: string[];
  /** Behave as Vite and Babel do: honour `__esModule` everywhere, and let a missing export be undefined. */
  likeBundler: boolean;
  /** JavaScript gets no more than Node would give it: no guessed endings, no `require` in modules, no unseen names. */
  likeNode?: boolean;
  /** The loader stands in for one that child processes and threads would have inherited. */
  isInherited?: boolean;
  /** Modules of hooks that apply from the start, as `--loader` names them. */
  hooks?: string[];
  /** As if only the project's own modules were not Node's to load: mocks, spies and resets reach no others. */
  leavesDependenciesToNode?: boolean;
  /** The dialect evaluates modules itself, so `require` stays Node's own. */
  leavesRequireAlone?: boolean;
  /** The test file is `require.main`. */
  entryIsMain?: boolean;
  /** Every re-export is evaluated in its turn, used or not. */
  loadsWholeBarrels?: boolean;
  /** These outrank tsconfig.json. */
  typescript?: TypeScriptSettings;
  soft: boolean;
  /** Embeds source maps, and stops at the start of each test file. */
  isDebugging: boolean;
}

export function defaultLoaderOptions(root: string): LoaderOptions {
  return { root, aliases: [], conditions: [], moduleFolders: [], likeBundler: false, soft: false, isDebugging: false };
}
