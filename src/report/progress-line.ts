import type { Layout } from "../explain/layout.ts";
import { oneLine, shorten, widthOf } from "../explain/text.ts";
import type { Diagnosing, RunEvent } from "../runner/events.ts";
import { now } from "../system/clock.ts";
import { counted } from "../system/words.ts";
import { fileTitleOf } from "./cases.ts";
import type { Sink } from "./sink.ts";

const CLEAR_LINE = "\r\x1b[2K";
const REDRAW_MS = 80;

/** One line that is redrawn in place while tests run. */
export class ProgressLine {
  readonly #running = new Map<string, { finished: number; failed: number }>();
  readonly #started = now();
  #done = { files: 0, finished: 0, failed: 0 };
  #total = 0;
  #rounds: { current: number; count: number } | undefined;
  #diagnosing: Diagnosing | undefined;
  #isShown = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly sink: Sink,
    private readonly layout: Layout,
  ) {}

  update(event: RunEvent): void {
    if (event.type === "run-started") {
      this.#total = event.files.length;
      this.#rounds = event.repeat ? { current: 1, count: event.repeat } : undefined;
      this.#timer = setInterval(() => this.#draw(), REDRAW_MS).unref();
    } else if (event.type === "file-started") this.#running.set(fileTitleOf(event), { finished: 0, failed: 0 });
    else if (event.type === "progress") {
      this.#running.set(fileTitleOf(event), event);
      if (this.#rounds && event.round) this.#rounds.current = event.round;
    } else if (event.type === "file-finished") {
      const { tests, errors } = event.result;
      const { files, finished, failed } = this.#done;
      this.#running.delete(fileTitleOf(event.result));
      this.#done = {
        files: files + 1,
        finished: finished + tests.length,
        failed: failed + errors.length + tests.filter(({ status }) => status === "failed").length,
      };
    } else if (event.type === "diagnosing") this.#diagnosing = event;
    else if (event.type === "run-finished") {
      clearInterval(this.#timer);
      this.clear();
    }
  }

  clear(): void {
    if (this.#isShown) this.sink.write(CLEAR_LINE);
    this.#isShown = false;
  }

  #draw(): void {
    const { style, width } = this.layout;
    const sum = (key: "finished" | "failed"): number =>
      [...this.#running.values()].reduce((total, counts) => total + counts[key], this.#done[key]);
    const at = this.#diagnosing;
    const failed = sum("failed") > 0 && !at ? `, ${sum("failed")} failed` : "";
    const part = this.#rounds
      ? `round ${this.#rounds.current}/${this.#rounds.count}`
      : `${this.#done.files}/${this.#total} files`;
    const counts = at
      ? `diagnosis ${at.number}/${at.count}, ${at.step}`
      : `${part}, ${counted(sum("finished"), "test")}`;
    const subject = at ? at.names.join(" › ") : ([...this.#running.keys()][0] ?? "");
    let line = `${counts}${failed}  ${Math.floor((now() - this.#started) / 1000)} s  ${oneLine(subject)}`;
    // A line that wraps could not be cleared.
    while (widthOf(line) >= width) line = shorten(line, line.length - 1);
    const failedEnd = counts.length + failed.length;
    this.sink.write(
      CLEAR_LINE +
        line.slice(0, counts.length) +
        style.failed(line.slice(counts.length, failedEnd)) +
        style.muted(line.slice(failedEnd)),
    );
    this.#isShown = true;
  }
}
