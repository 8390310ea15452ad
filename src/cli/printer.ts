// Prints what a workspace says: a run through the reporters, and the rest as it comes.
import { type Layout, createLayout } from "../explain/layout.ts";
import type { OutputSettings } from "../explain/output-settings.ts";
import { renderFailure } from "../explain/render.ts";
import type { Rerun, RunFinished } from "../runner/events.ts";
import type { Listed, WorkspaceEvent } from "../workspace/events.ts";
import type { RunRequest } from "../workspace/run.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Broadcast } from "./broadcast.ts";
import { outputSettingsFor } from "./output-settings.ts";
import { Reporters } from "./reporters.ts";
import { rerunOf } from "./rerun.ts";

export class Printer {
  reporters!: Reporters;
  output!: OutputSettings;
  rerun!: Rerun;
  onListed: ((event: Listed) => void) | undefined;
  #root = "";
  #broadcast: Broadcast | undefined;
  #coverageText = "";

  /** To call whenever the workspace has read its configuration. It throws if a reporter is not in order. */
  configure(workspace: Workspace): void {
    const { options, projects } = workspace;
    this.#root = options.root;
    this.rerun = rerunOf(options);
    this.output = outputSettingsFor(options.flags, (message) => workspace.warn(message), options.top.config);
    this.reporters = new Reporters(options, projects, this.output);
  }

  layout(columns?: number): Layout {
    return createLayout(this.output, this.#root, columns);
  }

  readonly emit = (event: WorkspaceEvent): void => {
    const out = this.reporters?.sideChannel;
    switch (event.type) {
      case "tool-output":
        // Standard output may be carrying a report.
        return void process.stderr.write(event.bytes);
      case "listed":
        return this.onListed?.(event);
      case "teardown-failed":
        for (const { failure } of event.errors) out.write(`${renderFailure(failure, this.layout()).join("\n")}\n`);
        return;
      case "coverage":
        this.#coverageText = event.text ?? "";
        break;
      case "run-finished":
        if (this.#coverageText)
          out.write(`${out === process.stdout && this.reporters.isLive ? "\r\x1b[2K" : ""}\n${this.#coverageText}`);
        this.#coverageText = "";
    }
    this.#broadcast?.emit(event);
  };

  /** Gives the reporters the events of one run, and writes their files. */
  async report(
    run: (
      listeners: Pick<RunRequest, "listenerFailures" | "reportsTests" | "rerun" | "columns">,
    ) => Promise<RunFinished>,
  ): Promise<RunFinished> {
    const broadcast = (this.#broadcast = await this.reporters.open());
    try {
      const finished = await run({
        listenerFailures: () => broadcast.failures(),
        reportsTests: this.reporters.followsTests,
        rerun: this.rerun,
        columns: process.stdout.columns || undefined,
      });
      await broadcast.finish();
      return finished;
    } finally {
      this.#broadcast = undefined;
    }
  }
}
