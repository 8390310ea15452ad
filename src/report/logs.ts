// What tests log without failing, as much of it as leaves the report readable.
import { type Layout, indented } from "../explain/layout.ts";
import { boundText, oneLine } from "../explain/text.ts";
import type { FileResult, Output } from "../runner/events.ts";
import type { Silence } from "../runner/settings.ts";
import { hasFailed } from "../runner/verdict.ts";
import { counted } from "../system/words.ts";
import { titleOf } from "./cases.ts";
import { renderOutput } from "./output.ts";

const LINES_PER_LOG = 20;
const LINE_LENGTH = 400;
const LINES_PER_RUN = 200;
const NO_OUTPUT: Output = { chunks: [], dropped: 0 };

const isEmpty = ({ chunks, dropped }: Output): boolean => chunks.length === 0 && dropped === 0;

/** The result without the output that the setting hides. */
export function silenced(result: FileResult, silence: Silence): FileResult {
  if (!silence) return result;
  const kept = (output: Output, isOfFailure: boolean): Output =>
    isOfFailure && silence === "passed-only" ? output : NO_OUTPUT;
  return {
    ...result,
    output: kept(result.output, hasFailed(result)),
    tests: result.tests.map((test) => ({ ...test, output: kept(test.output, test.status === "failed") })),
  };
}

const withShortLines = (output: Output): Output => ({
  ...output,
  chunks: output.chunks.map((chunk) => ({ ...chunk, text: boundText(chunk.text, Infinity, LINE_LENGTH) })),
});

export class Logs {
  #linesLeft = LINES_PER_RUN;
  #hidden = 0;

  constructor(private readonly layout: Layout) {}

  #render(title: string, output: Output, qualifier = ""): string[] {
    if (isEmpty(output)) return [];
    if (this.#linesLeft <= 0) return (this.#hidden++, []);
    const lines = renderOutput(withShortLines(output), this.layout, qualifier, LINES_PER_LOG);
    this.#linesLeft -= lines.length + 1;
    return [`${this.layout.style.muted("log")}  ${oneLine(title)}`, ...indented(lines)];
  }

  /** The output of a failure comes with its explanation instead. */
  of(result: FileResult): string[] {
    const { file, project, tests, output } = result;
    return [
      ...(hasFailed(result) ? [] : this.#render(titleOf({ file, project, names: [] }), output, " outside tests")),
      ...tests
        .filter((test) => test.status !== "failed" && !isEmpty(test.output))
        .flatMap((test) => this.#render(titleOf({ file, project, names: test.names }), test.output)),
    ];
  }

  get ending(): string[] {
    const text = `… ${counted(this.#hidden, "more log")} not shown (--reporter verbose shows all, --silent none)`;
    return this.#hidden > 0 ? [this.layout.style.muted(text)] : [];
  }
}
