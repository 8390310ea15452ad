// Completes the records that a run brings, and keeps them: for this workspace, and for later commands.
import { Present } from "../inputs/present.ts";
import { type Input, type InputRecord, type Recording, UNKNOWN, isPathKind, keyOfInput } from "../inputs/record.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";
import { fileOfKey, targetKey } from "../runner/project.ts";
import { isFile } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import { RecordStore } from "./record-store.ts";
import type { Flags } from "../project/flags.ts";

export const settingsFactOf = ({ label }: Project): string => (label ? `the settings of ${label}` : "the settings");

/** These choose tests or their order, or say what is shown. A dialect's own come from files and variables that are recorded. */
const INDECISIVE =
  /^(?:namePattern|tagExpression|seed|silent|updateSnapshots|collectsCoverage|marksCalls|isProfiled|compat)$/;

function decisiveSettingsOf({ settings, launch, definition }: Project, { runnerFlags = [] }: Flags): string {
  const decisive = Object.entries(settings).filter(([name]) => !INDECISIVE.test(name));
  return JSON.stringify([
    decisive,
    launch,
    definition.resolvedSettings,
    runnerFlags.filter(({ decidesRun }) => decidesRun),
    settings.updateSnapshots === "none",
  ]);
}

export function factsOf({ options, projects }: LoadedConfig): Map<string, string> {
  const facts = new Map(
    projects.map((project) => [settingsFactOf(project), decisiveSettingsOf(project, options.flags)]),
  );
  return facts.set("the version of Node", [process.version, process.platform, process.arch].join());
}

/** Where the run stands now, to hold records against. */
export const presentOf = (config: LoadedConfig): Present => new Present(config.options.variables, factsOf(config));

export interface Finished {
  target: ProjectTarget;
  recording: Recording;
  /** All of its tests had their turn. */
  isWhole: boolean;
  hasFailed: boolean;
}

export class Records {
  readonly store: RecordStore;
  /** What each file used when this workspace last ran it, under whatever filter. */
  readonly latest = new Map<string, InputRecord>();
  /** Unset until a run has ended under the present configuration. */
  shared: Recording | undefined;
  /** What the tools had read before they were last started anew. Files that have not run since still depend on it. */
  #inherited: Input[] = [];

  constructor(root: string) {
    this.store = new RecordStore(root);
  }

  /** With `keepsFiles`, the configuration is read again but means the same. */
  beforeReload(keepsFiles: boolean): void {
    this.#inherited = keepsFiles ? (this.shared?.inputs ?? []) : [];
    if (keepsFiles) return;
    this.latest.clear();
    this.shared = undefined;
  }

  async add(files: Finished[], config: LoadedConfig): Promise<void> {
    const [present, known] = [presentOf(config), new Map<Input, Input>()];
    const fingerprinted = (input: Input): Input =>
      input.fingerprint !== UNKNOWN || isPathKind(input.kind)
        ? input
        : getOrCreate(known, input, () => ({ ...input, fingerprint: present.fingerprintOf(input) }));
    const { inputs, blindSpots, writes } = await config.sharedInputs.gather();
    const shared = { inputs: inputs.map(fingerprinted), blindSpots };
    const keys = new Set(this.#inherited.length > 0 ? inputs.map(keyOfInput) : []);
    this.#inherited = this.#inherited.filter((input) => !keys.has(keyOfInput(input)));
    this.shared = { inputs: [...shared.inputs, ...this.#inherited], blindSpots, writes };
    const facts = new Map<Project, Input>();
    for (const { target, recording, isWhole, hasFailed } of files) {
      const { project } = target;
      const fact = getOrCreate(facts, project, (): Input => ({
        kind: "fact",
        name: settingsFactOf(project),
        fingerprint: UNKNOWN,
      }));
      const own = { inputs: [...recording.inputs, fact].map(fingerprinted), blindSpots: recording.blindSpots };
      this.latest.set(targetKey(target), own);
      if (isWhole) this.store.set(targetKey(target), { own, shared }, hasFailed);
    }
  }

  save(): void {
    for (const key of this.latest.keys()) if (!isFile(fileOfKey(key))) this.latest.delete(key);
    this.store.save((key) => this.latest.has(key) || isFile(fileOfKey(key)));
  }
}
