// What changed files mean for a workspace that stays open.
import { type Change, changeOf, whyAffected } from "../inputs/affects.ts";
import type { BlindSpot, Input } from "../inputs/record.ts";
import type { ProjectTarget } from "../project/projects.ts";
import { targetKey } from "../runner/project.ts";
import { isDependency, isScript } from "../system/files.ts";
import { affectedAmong, declaredInputsOf } from "./changed.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import type { TimedChange } from "./own-writes.ts";
import { type Records, presentOf } from "./records.ts";
import { flattened } from "../inputs/nested.ts";

export class Impact {
  readonly #ofAll: Change;
  /** Without what the run's own programs seem to have written, which only counts for a file that was seen whole. */
  readonly #ofEdits: Change;
  readonly edits: TimedChange[];

  constructor(
    changes: TimedChange[],
    presumedOutput: ReadonlySet<TimedChange>,
    private readonly config: LoadedConfig,
    private readonly records: Records,
  ) {
    const options = { present: presentOf(config), isDeclared: declaredInputsOf(config.options) };
    this.edits = changes.filter((change) => !presumedOutput.has(change));
    this.#ofAll = changeOf(changes, options);
    this.#ofEdits = changeOf(this.edits, options);
  }

  /** Why every file is affected, if it is. No set-up is taken to depend on the test files that it has not read. */
  async onEveryFile(isTestFile: (file: string) => boolean): Promise<Input | BlindSpot | undefined> {
    const shared = this.records.shared ?? (await this.config.sharedInputs.gather());
    const { alters, mayHideIn } = this.#ofEdits;
    return whyAffected(shared, {
      alters,
      mayHideIn: (spot) => mayHideIn(spot) && this.edits.some(({ file }) => !isTestFile(file)),
    });
  }

  /** Whether workers and tools remember something that has changed. */
  get outdatesProcesses(): boolean {
    const inputs = flattened(new Set([...this.records.latest.values()].flatMap((record) => record.inputs)));
    const altered = inputs.filter((input) => this.#ofEdits.alters(input));
    // A tool is handed the new text of a module anyway.
    const modules = new Set(altered.flatMap(({ kind, name }) => (kind === "module" && isScript(name) ? name : [])));
    return altered.some(({ kind, name }) => isDependency(name) || (kind === "setting" && !modules.has(name)));
  }

  /** `unrun` are the keys of those that ought to have run, and have not. */
  async among(targets: ProjectTarget[], unrun: ReadonlySet<string>): Promise<ProjectTarget[]> {
    const { latest, store } = this.records;
    const unknown = targets.filter((target) => !latest.has(targetKey(target)));
    const hasGuesses = unknown.length > 0 && this.edits.length > 0;
    const guessed = new Set(hasGuesses ? await affectedAmong(unknown, this.edits, () => true, this.config, store) : []);
    const affected = new Set(
      targets.filter((target) => {
        const record = latest.get(targetKey(target));
        if (!record) return guessed.has(target);
        return whyAffected(record, record.blindSpots.length > 0 ? this.#ofEdits : this.#ofAll) !== undefined;
      }),
    );
    return affected.size === 0 ? [] : targets.filter((target) => affected.has(target) || unrun.has(targetKey(target)));
  }
}
