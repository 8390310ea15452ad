// `--reporter html`. It is a bundle of its own, so that other runs do not load it.
import path from "node:path";
import type { Layout } from "../../explain/layout.ts";
import type { Reporter, RunFinished, RunStarted } from "../../runner/events.ts";
import type { RunProfile } from "../../runner/profile.ts";
import { readText } from "../../system/files.ts";
import { Results } from "../cases.ts";
import type { Sink } from "../sink.ts";
import { type Assets, renderDocument } from "./document.ts";
import { buildReport } from "./report.ts";

/** The build makes these from the `page` folder. */
const readAssets = (): Assets => ({
  script: readText(path.join(__dirname, "page", "main.js")),
  styles: readText(path.join(__dirname, "page", "styles.css")),
});

export function createHtmlReporter(sink: Sink, layout: Layout): Reporter {
  const results = new Results();
  const warnings: string[] = [];
  let started: RunStarted;
  let profile: RunProfile | undefined;

  function* page(finished: RunFinished): Generator<string> {
    yield* renderDocument(buildReport({ started, finished, warnings, profile }, results, layout), readAssets());
  }

  return {
    onEvent(event): void {
      results.add(event);
      if (event.type === "run-started") started = event;
      if (event.type === "warning") warnings.push(event.message);
      if (event.type === "profile") profile = event.profile;
      if (event.type === "run-finished") sink.write(page(event));
    },
  };
}
