import { createLayout, indented, narrowed, paragraph } from "../explain/layout.ts";
import { renderFailure } from "../explain/render.ts";
import { describeThrown } from "../explain/thrown.ts";
import { UsageError } from "../system/usage-error.ts";
import { noop } from "../system/values.ts";
import type { Flags } from "../project/flags.ts";
import { outputSettingsFor } from "./output-settings.ts";
import { ExplainedError } from "../project/user-modules.ts";

export function printError(error: unknown, flags: Flags): void {
  const layout = createLayout(outputSettingsFor(flags, noop), process.cwd(), process.stderr.columns);
  const isUsage = error instanceof UsageError;
  const failure = error instanceof ExplainedError ? error.failure : isUsage ? undefined : describeThrown(error);
  const [first = "", ...rest] = paragraph(
    `error: ${isUsage ? error.message : "The run ended on an unexpected error. --backtrace full shows where."}`,
    layout,
  );
  const lines = [
    first.replace("error:", layout.style.failed("error:")),
    ...rest,
    ...(failure ? ["", ...indented(renderFailure(failure, narrowed(layout, 2)))] : []),
  ];
  process.stderr.write(`${lines.join("\n")}\n`);
}
