// What is known about a runner without loading anything of it.
import type { LoaderOptions } from "../loader/options.ts";
import type { SyntaxRules } from "../loader/transform/rules.ts";
import type { StepNames } from "./global-steps.ts";
import type { EngineRules } from "../runner/settings.ts";

export interface DialectRules {
  /** As its users spell it. */
  title: string;
  /** In the order in which the runner prefers them. */
  configFiles: string[];
  /** Files that hold its settings, but that a project may have for other reasons. */
  sharedConfigFiles?: string[];
  /** Tells a file given to `--config` as its own. */
  configFileName?: RegExp;
  /** Its name on npm, and its key in package.json. */
  package?: string;
  /** The runner's own arguments, if this is a command that runs its tests. */
  argumentsOf?(program: string, args: string[]): string[] | undefined;
  /** Finds it in a script that cannot be followed. */
  mention?: RegExp;
  /** Set before any of the user's code runs. */
  variables?: Record<string, string>;
  /** The modules of the runner that its adapter serves. */
  modules: string[];
  /** Modules that a configuration may import although they are not installed. */
  shims?: Record<string, () => unknown>;
  syntax?: Partial<SyntaxRules>;
  engine?: EngineRules;
  /** Honour `__esModule` everywhere, and let a missing export be undefined. */
  loadsLikeBundler?: boolean;
  loader?: Partial<LoaderOptions>;
  /** What its global set-up module exports, if those are other names than the usual ones. */
  globalStepNames?: StepNames;
  /** The least time that a hook gets by default. */
  hookTimeout?: number;
  /** In a folder given as a filter, each script is a test file. */
  runsWholeFolders?: boolean;
  /** It does not look for tests in linked folders. */
  staysOutOfLinks?: boolean;
}
