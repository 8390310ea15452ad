// Rendering where there is no reporter: in error messages, and in programs outside the runner.
import { noop } from "../system/values.ts";
import type { Failure, Section } from "./failure.ts";
import { createLayout } from "./layout.ts";
import { outputSettingsFrom } from "./output-settings.ts";
import { renderFailure, renderSections } from "./render.ts";

export function sectionsAsMessage(sections: Section[]): string {
  const layout = createLayout({ ...outputSettingsFrom(process.env, false, noop), color: false }, "");
  return renderSections(sections, layout).join("\n");
}

export function printFailure(failure: Failure): void {
  const { stderr } = process;
  const layout = createLayout(outputSettingsFrom(process.env, stderr.isTTY, noop), process.cwd(), stderr.columns);
  stderr.write(`${renderFailure(failure, layout).join("\n")}\n`);
}
