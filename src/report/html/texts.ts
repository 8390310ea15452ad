// The terminal's renderers, with their output kept for the page.
import type { Failure } from "../../explain/failure.ts";
import type { Layout } from "../../explain/layout.ts";
import type { Output, Rerun } from "../../runner/events.ts";
import type { Diagnosis } from "../../runner/findings.ts";
import type { RunProfile } from "../../runner/profile.ts";
import { getOrCreate } from "../../system/values.ts";
import type { Case } from "../cases.ts";
import { renderDiagnosis } from "../diagnosis.ts";
import { renderFailures } from "../failure-report.ts";
import { renderOutput } from "../output.ts";
import { rerunLine } from "../rerun.ts";
import { renderProfile } from "../profile.ts";
import { asScriptData } from "./document.ts";
import { PageSize } from "./limit.ts";
import type { Report, TextId } from "./model.ts";
import { STYLES, type StyledText } from "./styled-text.ts";

const MAX_OUTPUT_LINES = 5000;

export class Texts {
  readonly #lineIds = new Map<StyledText, number>();
  readonly #textIds = new Map<string, TextId>();
  readonly #texts: number[][] = [];
  readonly #layout: Layout;
  readonly #size = new PageSize();

  constructor(layout: Layout) {
    // The page wraps lines itself, at whatever width it has.
    this.#layout = { ...layout, color: true, width: Infinity, style: STYLES };
  }

  get tables(): Pick<Report, "texts" | "lines"> {
    return { texts: this.#texts, lines: [...this.#lineIds.keys()] };
  }

  #idOf(line: StyledText): number {
    return getOrCreate(this.#lineIds, line, () => {
      this.#size.add(asScriptData(JSON.stringify(line)));
      return this.#lineIds.size;
    });
  }

  #add(lines: string[]): TextId {
    const text = lines.map((line) => this.#idOf(line));
    const key = text.join();
    return getOrCreate(this.#textIds, key, () => {
      this.#size.add(key);
      return this.#texts.push(text) - 1;
    });
  }

  failures(failures: Failure[]): TextId {
    return this.#add(renderFailures(failures, this.#layout));
  }

  output(output: Output): TextId | undefined {
    const lines = renderOutput(output, this.#layout, "", MAX_OUTPUT_LINES);
    return lines.length > 0 ? this.#add(lines) : undefined;
  }

  /** Without its heading and the indentation below that, as the page has a heading of its own. */
  diagnosis(diagnosis: Diagnosis, rerun: Rerun | undefined): TextId {
    const [, ...body] = renderDiagnosis(diagnosis, this.#layout, rerun);
    return this.#add(body.map((line) => line.slice(2)));
  }

  profile(profile: RunProfile): TextId {
    return this.#add(renderProfile(profile, this.#layout));
  }

  /** The command with which the terminal ends its report of the case. */
  rerunCommand(each: Case): string | undefined {
    return each.file ? rerunLine(each, this.#layout.root) : undefined;
  }
}
