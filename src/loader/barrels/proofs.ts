// A package's word is not enough to leave its modules out. It has to load whole once among the same globals.
import { storeNested } from "../../inputs/nested.ts";
import type { Present } from "../../inputs/present.ts";
import type { Input } from "../../inputs/record.ts";
import { readCache, writeCache } from "../../system/cache.ts";
import { crc32 } from "node:zlib";
import type { DeferralPlan } from "./plan.ts";
import { holds } from "./shared-check.ts";
import type { Trial } from "./trial.ts";
import { toArray } from "../../system/values.ts";

/** A plan that has been held against a whole evaluation. */
export interface ProvenPlan extends DeferralPlan {
  /** Modules whose exports others have changed. Once one is used, all of the barrel runs. */
  fragile: string[];
  /** The variables that its modules read, each with a checksum of its value. */
  variables: [name: string, checksum: number | null][];
  /** What the plan and its proof were made from. */
  inputs: Input[];
}

export interface PackagePlan extends DeferralPlan {
  key: string;
  input: Input;
}

interface Proof extends Pick<ProvenPlan, "fragile" | "variables" | "patches"> {
  /** The imports that have turned out to have an effect. */
  needed: number[];
  /** Unset if nothing was loaded that the plan does not know of. */
  input?: Input;
}

const checksumOf = (value: string | undefined): number | null => (value === undefined ? null : crc32(value));

export const modulesAsInputs = (files: string[], present: Present): Input[] =>
  files.map((name) => ({
    kind: "module",
    name,
    stamp: present.stampOf(name),
    fingerprint: present.fingerprintOf({ kind: "module", name }),
  }));

function withProof(plan: PackagePlan, { needed, fragile, patches, variables, input }: Proof): ProvenPlan {
  const deferred =
    needed.length > 0 ? new Set([...plan.deferred].filter((index) => !needed.includes(index))) : plan.deferred;
  return {
    ...plan,
    deferred,
    fragile,
    variables,
    patches: [...plan.patches, ...patches],
    inputs: [plan.input, ...toArray(input)],
  };
}

export class Proofs {
  readonly #known = new Map<string, ProvenPlan>();

  constructor(private readonly present: Present) {}

  #entryOf({ key, input }: PackagePlan, globals: string): [key: string, input: string] {
    return [`${process.version} ${globals}/${key}.proof`, input.fingerprint];
  }

  #read(plan: PackagePlan, globals: string): ProvenPlan | undefined {
    const proof = JSON.parse(readCache(...this.#entryOf(plan, globals))?.toString() ?? "null") as Proof | null;
    return proof && (!proof.input || holds(proof.input, this.present)) ? withProof(plan, proof) : undefined;
  }

  /** `globals` is the signature of the present ones. */
  of(plan: PackagePlan, globals: string): ProvenPlan | undefined {
    const proven = this.#known.get(globals + plan.key) ?? this.#read(plan, globals);
    if (proven) this.#known.set(globals + plan.key, proven);
    // Reading them makes them inputs of the test file, as loading all would have.
    return proven?.variables.every(([name, checksum]) => checksumOf(process.env[name]) === checksum)
      ? proven
      : undefined;
  }

  /** `files` are those that were loaded on the way, such as what a CommonJS package requires. */
  add(plan: PackagePlan, globals: string, trial: Trial, files: string[]): void {
    const entry = this.#entryOf(plan, globals);
    const others = modulesAsInputs(
      files.filter((file) => !plan.reach.has(file)),
      this.present,
    );
    const proof: Proof = {
      patches: trial.patches.filter((pair) => pair.every((id) => plan.reach.has(id))),
      needed: [...trial.withEffects].flatMap((id) => plan.reach.get(id) ?? []),
      fragile: [...plan.reach.keys()].filter((id) => trial.isPatched(id)),
      variables: [...trial.variables].map(([name, value]) => [name, checksumOf(value)]),
      input: others.length > 0 ? storeNested(`${entry[0]}_inputs`, others) : undefined,
    };
    writeCache(...entry, JSON.stringify(proof));
    this.#known.set(globals + plan.key, withProof(plan, proof));
  }
}
