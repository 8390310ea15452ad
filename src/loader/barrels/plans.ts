// Keeps plans for as long as the files stay as they are: the project's in memory, and those of packages on disk.
import path from "node:path";
import { makeUnlessClaimed, waitForClaim } from "../../system/cache-claims.ts";
import { readCache, writeCache } from "../../system/cache.ts";
import { isDependency, stampOf } from "../../system/files.ts";
import { chargedTo } from "../../system/stopwatch.ts";
import { getOrCreate } from "../../system/values.ts";
import type { CompiledModule } from "../compiled-module.ts";
import type { Loader } from "../loader.ts";
import { DeclaredEffects } from "./declared-effects.ts";
import { Outlines } from "./outlines.ts";
import { type DeferralPlan, reexportsOnly, planDeferrals } from "./plan.ts";
import { differenceFrom, whyAffected } from "../../inputs/affects.ts";
import { hashOf } from "../../inputs/fingerprint.ts";
import { Present } from "../../inputs/present.ts";
import type { Input } from "../../inputs/record.ts";

interface Stored {
  deferred: number[];
  stars: [string, number[]][];
  reach: [string, number][];
  patches: DeferralPlan["patches"];
  /** The files that it was made from, each with its fingerprint and its stamp. */
  inputs: [name: string, fingerprint: string, stamp: string][];
}

const isBarrel = ({ transformed: { tables } }: CompiledModule): boolean =>
  tables !== undefined && reexportsOnly(tables).length > 0;

export class DeferralPlans {
  readonly #known = new Map<CompiledModule, DeferralPlan | null>();
  readonly #present = new Present();
  readonly #effects = new DeclaredEffects();
  readonly #outlines: Outlines;

  /** `mode` names all that decides how modules are read, beside the loader's options. */
  constructor(
    private readonly loader: Loader,
    private readonly mode: string,
  ) {
    this.#outlines = new Outlines(loader);
  }

  /** Gives nothing for a module of which all imports run in their turn. */
  of(barrel: CompiledModule): DeferralPlan | null {
    return getOrCreate(this.#known, barrel, () => {
      if (!isBarrel(barrel)) return null;
      const found = chargedTo("compiling", () =>
        barrel.options.isDependency ? this.#ofPackage(barrel) : this.#make(barrel),
      );
      return found?.deferred.size ? found : null;
    });
  }

  #make(barrel: CompiledModule): DeferralPlan {
    return planDeferrals(this.#outlines.ofCompiled(barrel)!, this.#effects);
  }

  #inputsOf({ reach }: DeferralPlan): Stored["inputs"] {
    const files = [...reach.keys(), ...this.#effects.manifests].filter((id) => path.isAbsolute(id));
    return files.map((file) => [file, this.#present.fingerprintOf({ kind: "module", name: file }), stampOf(file)]);
  }

  #holds(stored: Stored): boolean {
    const inputs = stored.inputs.map(([name, fingerprint, stamp]): Input => ({
      kind: "module",
      name,
      fingerprint,
      stamp,
    }));
    return whyAffected({ inputs, blindSpots: [] }, differenceFrom(this.#present)) === undefined;
  }

  #mayDefer({ mode, options }: CompiledModule): boolean {
    return !mode.compilation && this.#effects.isDeclaredFor(options.file);
  }

  #entryOf({ options, source }: CompiledModule): [key: string, input: string] {
    const { aliases, conditions, moduleFolders, likeNode } = this.loader.options;
    return [
      `${this.mode}/${options.file}.plan`,
      JSON.stringify([hashOf(source), aliases, conditions, moduleFolders, likeNode]),
    ];
  }

  #read(barrel: CompiledModule): DeferralPlan | undefined {
    const known = JSON.parse(readCache(...this.#entryOf(barrel))?.toString() ?? "null") as Stored | null;
    if (!known || !this.#holds(known)) return undefined;
    const { patches, deferred, stars, reach } = known;
    return { patches, deferred: new Set(deferred), stars: new Map(stars), reach: new Map(reach) };
  }

  #makeAndStore(barrel: CompiledModule): DeferralPlan {
    const made = this.#make(barrel);

    const stored: Stored = {
      reach: [...made.reach],
      patches: made.patches,
      deferred: [...made.deferred],
      stars: [...made.stars],
      inputs: this.#inputsOf(made),
    };
    writeCache(...this.#entryOf(barrel), JSON.stringify(stored));
    return made;
  }

  #unlessClaimed(barrel: CompiledModule): DeferralPlan | undefined {
    return this.#read(barrel) ?? makeUnlessClaimed(this.#entryOf(barrel)[0], () => this.#makeAndStore(barrel));
  }

  /** Plans for the other packages that the project's modules import, which this worker and the rest will need next. */
  #workAhead(): void {
    const { compiler, files, resolver } = this.loader;
    if (resolver.toolchain) return;
    for (const file of [...files].filter((each) => !isDependency(each))) {
      for (const { specifier } of compiler.loaded(file)?.transformed.tables?.imports ?? []) {
        try {
          const id = resolver.resolve(specifier, file, "import") ?? "";
          const other = isDependency(id) && /\.m?js$/.test(id) ? compiler.get(id) : undefined;
          if (other && !this.#known.has(other) && isBarrel(other) && this.#mayDefer(other)) this.#unlessClaimed(other);
        } catch {
          // The import reports it, if its turn comes.
        }
      }
    }
  }

  #ofPackage(barrel: CompiledModule): DeferralPlan | undefined {
    if (!this.#mayDefer(barrel)) return undefined;
    const found = this.#unlessClaimed(barrel);
    if (found) return found;
    this.#workAhead();
    waitForClaim(this.#entryOf(barrel)[0], () => this.loader.compiler.onCompile?.());
    return this.#read(barrel) ?? this.#makeAndStore(barrel);
  }
}
