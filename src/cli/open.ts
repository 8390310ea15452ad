// Opens the workspace of a command, with a printer for its events.
import type { Flags } from "../project/flags.ts";
import type { Pool } from "../runner/pool.ts";
import { Workspace } from "../workspace/workspace.ts";
import { Printer } from "./printer.ts";
import { holdStandardOutput } from "./standard-output.ts";

/** What lasts for the whole command. */
export interface Host {
  flags: Flags;
  pool: Pool;
  /** As the command was given them. */
  variables: NodeJS.ProcessEnv;
  /** Fires on SIGINT, SIGTERM or a closed pipe. */
  interruption: AbortSignal;
}

export interface Opened {
  workspace: Workspace;
  printer: Printer;
}

export async function open({ flags, pool, interruption: signal }: Host, staysOpen = false): Promise<Opened> {
  const printer = new Printer();
  const release = holdStandardOutput();
  let workspace: Workspace | undefined;
  try {
    workspace = await Workspace.open({ root: process.cwd(), flags, pool, signal, staysOpen, emit: printer.emit });
    printer.configure(workspace);
    return { workspace, printer };
  } catch (error) {
    await workspace?.close();
    throw error;
  } finally {
    release();
  }
}

/** For a command that needs the workspace for one thing. */
export async function withWorkspace<T>(host: Host, use: (opened: Opened) => T | Promise<T>): Promise<T> {
  const opened = await open(host);
  try {
    return await use(opened);
  } finally {
    await opened.workspace.close();
  }
}
