import { describeThrown } from "../explain/thrown.ts";
import type { NamedFailure, Reporter, RunEvent } from "../runner/events.ts";
import { type Pieces, concatenated } from "../system/pieces.ts";
import { UsageError } from "../system/usage-error.ts";
import { isThenable, messageOf } from "../system/values.ts";
import { ExplainedError } from "../project/user-modules.ts";
import { writeReportFile } from "./report-file.ts";
import { flushReports } from "./standard-output.ts";

export interface ReportFile {
  file: string;
  parts: Pieces[];
  onWritten?(): void;
}

/** Feeds one run's events to its reporters. One that throws is dropped, and fails the run. */
export class Broadcast {
  readonly #errors: NamedFailure[] = [];
  readonly #pending = new Set<Promise<unknown>>();
  readonly #warned = new Set<string>();

  constructor(
    private readonly reporters: Map<Reporter, string>,
    private readonly files: ReportFile[],
  ) {}

  #fail(reporter: Reporter, error: unknown): void {
    if (this.reporters.has(reporter))
      this.#errors.push({ names: [`reporter ${this.reporters.get(reporter)}`], failure: describeThrown(error) });
    this.reporters.delete(reporter);
  }

  emit = (event: RunEvent): void => {
    if (event.type === "warning" && this.#warned.size === this.#warned.add(event.message).size) return;
    for (const reporter of this.reporters.keys()) {
      try {
        const result = reporter.onEvent(event);
        if (isThenable(result))
          this.#pending.add(Promise.resolve(result).catch((error) => this.#fail(reporter, error)));
      } catch (error) {
        this.#fail(reporter, error);
      }
    }
  };

  /** Waits for the reporters, and gives what they have thrown since the last call. */
  async failures(): Promise<NamedFailure[]> {
    await Promise.all(this.#pending);
    this.#pending.clear();
    return this.#errors.splice(0);
  }

  /** Writes the report files, after the last event. */
  async finish(): Promise<void> {
    const [late] = await this.failures();
    const written: ReportFile[] = [];
    const faults = this.files.flatMap((each) => {
      try {
        writeReportFile(each.file, concatenated(each.parts));
        return (written.push(each), []);
      } catch (error) {
        return messageOf(error);
      }
    });
    await flushReports();
    for (const each of written) each.onWritten?.();

    if (late) throw new ExplainedError(`The ${late.names[0]} failed.`, late.failure);
    if (faults.length > 0) throw new UsageError(faults.join("\n"));
  }
}
