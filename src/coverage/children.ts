// Counters of the processes and threads that tests start. Node writes them to a folder as each ends.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { ScriptCoverage } from "../runner/protocol.ts";
import { toFilePath } from "../system/call-site.ts";
import { isDependency, readTextIfPresent } from "../system/files.ts";

export class ChildCoverage {
  readonly #folder = fs.mkdtempSync(path.join(os.tmpdir(), "inquest-coverage-"));
  readonly variables = { NODE_V8_COVERAGE: this.#folder };

  #scriptsIn(name: string): ScriptCoverage[] {
    try {
      return JSON.parse(fs.readFileSync(path.join(this.#folder, name), "utf8")).result;
    } catch {
      // Its process was killed as it wrote.
      return [];
    }
  }

  /** Only of scripts that ran as they are on the disk, since nothing says what a child has compiled another to. */
  take(): ScriptCoverage[] {
    const scripts = fs
      .readdirSync(this.#folder)
      .flatMap((name) => this.#scriptsIn(name))
      .filter(({ url }) => url.startsWith("file:") && !isDependency(url))
      .map(({ url, functions }) => ({ url: toFilePath(url.replace(/\?.*/, "")), functions }))
      .filter(({ url, functions }) => functions[0]?.ranges[0]?.endOffset === readTextIfPresent(url)?.length);
    this.remove();
    return scripts;
  }

  remove(): void {
    fs.rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
