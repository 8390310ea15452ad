// A record that goes down to the functions of the project's modules.
import { getOrCreate } from "../system/values.ts";
import type { Input } from "./record.ts";
import { InputTable, type Row } from "./table.ts";

/** A module of the project, as it compiled at one time. */
export interface ModuleVersion {
  id: string;
  /** The toolchain's, if there is one. */
  variant: string | undefined;
  /** Its text, and what else the tools read for it. While these hold, it compiles to the same. */
  sources: Input[];
  /** A fingerprint for its outline, and one for each of its functions. */
  functions: number[];
}

export interface ModuleUse {
  version: ModuleVersion;
  /** A bit for each of `functions`, in base 64. */
  ran: string;
}

export interface Usage {
  /** All that a file used, apart from the sources of `modules`. */
  inputs: Input[];
  modules: ModuleUse[];
}

/** The fingerprints of the outline and of the functions that ran. */
export function functionsRunIn({ version, ran }: ModuleUse): number[] {
  const bytes = Buffer.from(ran, "base64");
  return version.functions.filter((_, index) => (bytes[index >> 3]! >> (index & 7)) & 1);
}

export interface UsageRows {
  inputs: Row[];
  versions: [id: string, variant: string | null, sources: string, functions: number[]][];
  uses: [version: number, ran: string][];
}

export type PackedUsage = [inputs: string, modules: string];

/** Files that follow each other meet most things in the same order, so their numbers come in runs. */
function spelledInRuns(ids: number[]): string {
  const sorted = Uint32Array.from(ids).toSorted();
  const runs: string[] = [];
  for (let first = 0, last = 0; first < sorted.length; first = ++last) {
    while (sorted[last + 1] === sorted[last]! + 1) last++;
    runs.push(first === last ? `${sorted[first]}` : `${sorted[first]}-${sorted[last]}`);
  }
  return runs.join();
}

function numbersIn(runs: string): number[] {
  const ids: number[] = [];
  for (const run of runs === "" ? [] : runs.split(",")) {
    const [first, last = first] = run.split("-").map(Number);
    for (let id = first!; id <= last!; id++) ids.push(id);
  }
  return ids;
}

/** As `InputTable`: each thing is spelled out once. A table either packs or unpacks. */
export class UsageTable {
  readonly #inputs = new InputTable();
  readonly #versionIds = new Map<ModuleVersion | string, number>();
  readonly #useIds = new Map<string, number>();
  readonly #versions: ModuleVersion[] = [];
  readonly #uses: ModuleUse[] = [];
  #versionCount = 0;
  #rows: Omit<UsageRows, "inputs"> = { versions: [], uses: [] };

  packInputs(inputs: Input[], lists?: Input[][]): string {
    return spelledInRuns(this.#inputs.pack({ inputs, blindSpots: [] }, lists).ids);
  }

  unpackInputs(packed: string): Input[] {
    return this.#inputs.unpack({ ids: numbersIn(packed), blindSpots: [] }).inputs;
  }

  #versionIdOf(version: ModuleVersion): number {
    return getOrCreate(this.#versionIds, version, () => {
      const { id, variant = null, sources, functions } = version;
      const row: UsageRows["versions"][number] = [id, variant, this.packInputs(sources), functions];
      return getOrCreate(this.#versionIds, row.join(), () => (this.#rows.versions.push(row), this.#versionCount++));
    });
  }

  /** `lists` are more inputs, as for `InputTable`. */
  pack({ inputs, modules }: Usage, lists?: Input[][]): PackedUsage {
    const ids = modules.map(({ version, ran }) => {
      const versionId = this.#versionIdOf(version);
      const add = (): number => (this.#rows.uses.push([versionId, ran]), this.#useIds.size);
      return getOrCreate(this.#useIds, `${versionId} ${ran}`, add);
    });
    return [this.packInputs(inputs, lists), spelledInRuns([...new Set(ids)])];
  }

  takeRows(): UsageRows {
    const rows = { ...this.#rows, inputs: this.#inputs.takeRows() };
    this.#rows = { versions: [], uses: [] };
    return rows;
  }

  addRows({ inputs, versions, uses }: UsageRows): void {
    this.#inputs.addRows(inputs);
    for (const [id, variant, sources, functions] of versions)
      this.#versions.push({ id, variant: variant ?? undefined, sources: this.unpackInputs(sources), functions });
    for (const [version, ran] of uses) this.#uses.push({ version: this.#versions[version]!, ran });
  }

  unpack([inputs, modules]: PackedUsage): Usage {
    return { inputs: this.unpackInputs(inputs), modules: numbersIn(modules).map((id) => this.#uses[id]!) };
  }
}
