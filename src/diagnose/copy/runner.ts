// The process in the copy. It has a workspace of its own, since the working directory is global.
import { type PathChange, changeOf } from "../../inputs/affects.ts";
import { type Input, type Recording, isOutsider, isPathKind } from "../../inputs/record.ts";
import type { Project } from "../../project/projects.ts";
import type { FileOutcome } from "../../runner/file-job.ts";
import { Pool } from "../../runner/pool.ts";
import { boot } from "../../system/bundles.ts";
import { refuseExit } from "../../system/exit-request.ts";
import { isDependency, isScript } from "../../system/files.ts";
import { messageOf, noop } from "../../system/values.ts";
import { Workspace } from "../../workspace/workspace.ts";
import { isAtOrInside } from "./inventory.ts";
import type { CopyReply, CopyRequest, CopyStep, Opening } from "./protocol.ts";

/** The diagnosis ends this process instead. */
const NEVER = new AbortController().signal;

function originalAmong(recordings: Recording[], originals: string[]): string | undefined {
  const used = recordings.flatMap(({ inputs, writes }) => [
    ...writes.map(([file]) => file),
    ...inputs.filter(({ kind, name }) => isPathKind(kind) && !isDependency(name)).map(({ name }) => name),
  ]);
  return used.find((file) => originals.some((folder) => isAtOrInside(folder, file)));
}

class CopyRunner {
  readonly #used = new Set<Input>();

  private constructor(
    private readonly workspace: Workspace,
    private readonly originals: string[],
  ) {}

  static async open({ flags, variables, originals }: Opening): Promise<CopyRunner> {
    const pool = new Pool(variables);
    pool.warmUp(1);
    const request = { root: process.cwd(), flags, pool, staysOpen: true, signal: NEVER, emit: noop };
    return new CopyRunner(await Workspace.open(request), originals);
  }

  async #isOutdatedBy(changes: PathChange[]): Promise<boolean> {
    const altered = [...this.#used].filter(changeOf(changes).alters);
    // A tool is handed the new text of a module anyway.
    const modules = new Set(altered.flatMap(({ kind, name }) => (kind === "module" && isScript(name) ? name : [])));
    if (altered.some(({ kind, name }) => kind === "setting" && !modules.has(name))) return true;
    return !(await this.workspace.absorb(changes));
  }

  #projectOf({ project: label }: CopyStep): Project {
    const project = this.workspace.projects.find((each) => each.label === label);
    if (!project) throw new Error(`The configuration has no project "${label ?? ""}".`);
    return project;
  }

  async #try(step: CopyStep): Promise<FileOutcome> {
    const [project, { file, tests, provided }] = [this.#projectOf(step), step];
    const settings = { ...project.settings, ...step.settings, compat: { ...project.settings.compat, provided } };
    const outcome = (await this.workspace.tryFile({ project, file, tests }, settings, NEVER))!;
    for (const input of outcome.inputs.inputs) if (/^(?:module|setting)$/.test(input.kind)) this.#used.add(input);
    return outcome;
  }

  async run({ changes, steps }: CopyRequest): Promise<CopyReply> {
    if (changes.length > 0 && (await this.#isOutdatedBy(changes))) return { type: "outdated" };
    const outcomes: FileOutcome[] = [];
    for (const step of steps) outcomes.push(await this.#try(step));
    if (steps.some(({ settings }) => settings.isolate === "none")) this.workspace.renewWorkers();
    const recordings = outcomes.map(({ inputs }) => inputs);
    const { definition, settings } = this.#projectOf(steps.at(-1)!);
    return {
      type: "ran",
      result: outcomes.at(-1)!.result,
      mayHaveWritten: recordings.some(
        ({ writes, blindSpots }) =>
          writes.length > 0 || blindSpots.some((spot) => isOutsider(spot) || spot === "limit"),
      ),
      reached: originalAmong(recordings, this.originals),
      variables: { ...definition.context!.variables, ...settings.env },
    };
  }
}

export function start(): void {
  const [send, exit] = [process.send!.bind(process), process.exit.bind(process)];
  const sendFault = (error: unknown): void =>
    void send({ type: "fault", message: messageOf(error) } satisfies CopyReply);
  let runner: CopyRunner | undefined;
  process.exit = refuseExit;
  process.on("uncaughtException", sendFault).on("disconnect", () => exit());
  process.on("message", async (message) => {
    const request = message as CopyRequest;
    // With nothing else to wait for, a configuration that never settles then ends the process.
    process.channel!.unref();
    try {
      runner ??= await CopyRunner.open(request.opening);
      process.channel!.ref();
      send(await runner.run(request));
      boot.saveCompiledCode();
    } catch (error) {
      sendFault(error);
    }
  });
}
