// A reporter for the project's own Mocha, which writes a verdict on each line.
import fs from "node:fs";
import type { Foreign } from "../../../project/definition.ts";
import type { Verdict } from "../../shared/own-runner.ts";

export function reporter(runner: Foreign, options: Foreign): void {
  // Mocha splits its reporter's options at commas, which a path may have.
  const report = Buffer.from(options.reporterOptions.verdicts, "hex").toString();
  const verdicts = new Map<object, Verdict>();
  const note = (status: Verdict["status"]) => (test: Foreign) => {
    const names: string[] = test.type === "hook" ? [] : (test.titlePath?.() ?? [test.fullTitle()]);
    verdicts.set(test, { file: test.file ?? test.parent?.file ?? "", names, status });
  };
  runner.on("pass", note("passed")).on("fail", note("failed")).on("pending", note("skipped"));
  runner.on("end", () =>
    fs.writeFileSync(report, [...verdicts.values()].map((each) => `${JSON.stringify(each)}\n`).join("")),
  );
}
