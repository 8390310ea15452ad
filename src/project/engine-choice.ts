// Whether a project runs on Inquest's engine, under its own runner, or not at all.
import { UsageError } from "../system/usage-error.ts";
import type { ProjectDefinition } from "./definition.ts";
import { type Options, lineageOf } from "./options.ts";
import type { Project } from "./projects.ts";
import type { Refusal } from "./table.ts";

const heeded = (refusals: Refusal[] | undefined, ignored: string[]): Refusal[] =>
  (refusals ?? []).filter(({ setting }) => !ignored.includes(setting));

const spelled = ({ setting, source, reason }: Refusal): string =>
  setting === "require" ? `${source} ${reason}` : `"${setting}" ${reason}`;

/** Why it is handed to its own runner, if it is. */
export function handOverOf(definition: ProjectDefinition, { flags }: Options, ignored: string[]): string | undefined {
  const { ownCommand, refusals, approximations, staysOnEngine, name } = definition;
  const engine = flags.engine ?? lineageOf(definition).findLast(({ config }) => config.engine)?.config.engine;
  if (engine === "inquest" || staysOnEngine) return undefined;
  if (engine === "own" && !ownCommand)
    throw new UsageError(
      `The engine "own" needs an installed Vitest, Jest or Mocha, or node --test, and ${name ? `the project ${name}` : "this project"} is set up for none. Install its dependencies, or drop the option.`,
    );
  if (engine === "own") return 'the engine is set to "own"';
  const cause =
    heeded(refusals, ignored).find(({ isForOwnRunner }) => isForOwnRunner) ?? heeded(approximations, ignored)[0];
  return ownCommand && cause && spelled(cause);
}

/** What the user should know about a project that stays on the engine. */
export const engineNoticesOf = ({ definition, handOver }: Project, ignored: string[]): string[] =>
  handOver
    ? []
    : [
        ...(definition.engineNotice ? [definition.engineNotice] : []),
        ...heeded(definition.approximations, ignored).map((each) => `${spelled(each)}, so verdicts may differ.`),
      ];

/** Stops a run that would have to do without a setting that could change its result. */
export function refuseUnhonoured(projects: Project[], ignored: string[], hasOthers: boolean): void {
  const lines = projects.flatMap(({ definition, label, handOver }) =>
    heeded(definition.refusals, ignored)
      .filter(({ isForOwnRunner }) => !(handOver && isForOwnRunner))
      .map(({ setting, source, reason, isForOwnRunner }) => {
        const hand = isForOwnRunner && definition.ownCommand ? "let its own runner run it with --engine own, or " : "";
        const leaveOut = label && hasOthers ? `leave its project out with --project '!${label}', or ` : "";
        return `${source}: "${setting}" ${reason}. To go on, ${hand}${leaveOut}run without the setting: --ignore-setting ${setting}`;
      }),
  );
  if (lines.length > 0) throw new UsageError([...new Set(lines)].join("\n"));
}
