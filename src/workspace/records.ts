// Completes the records that a run brings, and keeps them: for this workspace, and for later commands.
import { Present } from "../inputs/present.ts";
import { type Input, type InputRecord, type Recording, UNKNOWN, isPathKind } from "../inputs/record.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";
import { fileOfKey, targetKey } from "../runner/project.ts";
import { isFile } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import { RecordStore } from "./record-store.ts";

const settingsFactOf = ({ label }: Project): string => (label ? `the settings of ${label}` : "the settings");

/** These choose tests or their order, or say what is shown. A dialect's own come from files and variables that are recorded. */
const INDECISIVE = /^(?:namePattern|tagExpression|seed|silent|updateSnapshots|collectsCoverage|isProfiled|compat)$/;

function decisiveSettingsOf({ settings, launch }: Project): string {
  const decisive = Object.entries(settings).filter(([name]) => !INDECISIVE.test(name));
  return JSON.stringify([decisive, launch, settings.updateSnapshots === "none"]);
}

/** Where the run stands now, to hold records against. */
export function presentOf({ options, projects }: LoadedConfig): Present {
  const facts = new Map(projects.map((project) => [settingsFactOf(project), decisiveSettingsOf(project)]));
  facts.set("the version of Node", [process.version, process.platform, process.arch].join());
  return new Present(options.variables, facts);
}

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

  constructor(root: string) {
    this.store = new RecordStore(root);
  }

  async add(files: Finished[], config: LoadedConfig): Promise<void> {
    const [present, known] = [presentOf(config), new Map<Input, Input>()];
    const fingerprinted = (input: Input): Input =>
      input.fingerprint !== UNKNOWN || isPathKind(input.kind)
        ? input
        : getOrCreate(known, input, () => ({ ...input, fingerprint: present.fingerprintOf(input) }));
    const { inputs, blindSpots, writes } = await config.sharedInputs.gather();
    const shared = { inputs: inputs.map(fingerprinted), blindSpots };
    this.shared = { ...shared, writes };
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
