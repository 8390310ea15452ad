// A project with its configuration read: what every command starts from.
import type { Pool } from "../runner/pool.ts";
import { loadProject } from "./config/load.ts";
import type { Flags } from "./flags.ts";
import { GlobalSetup } from "./global-setup.ts";
import { History } from "./history.ts";
import { type Options, resolveOptions } from "./options.ts";
import { Reporters } from "./reporters.ts";
import { UserModules } from "./user-modules.ts";

/** What lasts for the whole command. */
export interface Host {
  flags: Flags;
  pool: Pool;
  /** Fires on SIGINT, SIGTERM or a closed pipe. */
  interruption: AbortSignal;
}

export interface Workspace {
  options: Options;
  reporters: Reporters;
  globalSetup: GlobalSetup;
  history: History;
  /** The configuration's modules. */
  configFiles: string[];
  /** Waiting to be reported with the next run. */
  warnings: string[];
}

export async function openWorkspace({ flags }: Host): Promise<Workspace> {
  const root = process.cwd();
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const configModules = new UserModules();
  const project = await loadProject({
    root,
    configFile: flags.config,
    dialect: flags.dialect,
    modules: configModules,
    warn,
  });
  const options = resolveOptions(root, flags, project, warn);
  const modules = new UserModules({ ...options.settings.loader, isDebugging: false });
  return {
    options,
    warnings,
    reporters: new Reporters(options, modules),
    globalSetup: new GlobalSetup(options, modules),
    history: new History(root),
    configFiles: configModules.files,
  };
}
