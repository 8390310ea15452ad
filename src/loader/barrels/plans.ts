// Keeps plans for as long as the files stay as they are: the project's in memory, and those of packages on disk.
import path from "node:path";
import { makeUnlessClaimed, waitForClaim } from "../../system/cache-claims.ts";
import { readCache, writeCache } from "../../system/cache.ts";
import { isDependency } from "../../system/files.ts";
import { chargedTo } from "../../system/stopwatch.ts";
import { getOrCreate } from "../../system/values.ts";
import type { CompiledModule } from "../compiled-module.ts";
import type { Loader } from "../loader.ts";
import { DeclaredEffects } from "./declared-effects.ts";
import { Outlines } from "./outlines.ts";
import { type DeferralPlan, reexportsOnly, planDeferrals } from "./plan.ts";
import { nestedIn, storeNested } from "../../inputs/nested.ts";
import { type PackagePlan, Proofs, modulesAsInputs } from "./proofs.ts";
import { holds } from "./shared-check.ts";
import { hashOf } from "../../inputs/fingerprint.ts";
import { Present } from "../../inputs/present.ts";
import type { Input } from "../../inputs/record.ts";

interface Stored {
  deferred: number[];
  stars: [string, number[]][];
  /** For each input in turn, the first import that leads to it. Manifests follow, and have none. */
  reach: number[];
  /** The modules that are no files. */
  provided: [string, number][];
  patches: DeferralPlan["patches"];
  input: Input;
}

const isBarrel = ({ transformed: { tables } }: CompiledModule): boolean =>
  tables !== undefined && reexportsOnly(tables).length > 0;

export class DeferralPlans {
  readonly #known = new Map<CompiledModule, DeferralPlan | PackagePlan | null>();
  readonly #present = new Present();
  readonly proofs = new Proofs(this.#present);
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
  of(barrel: CompiledModule): DeferralPlan | PackagePlan | null {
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

  #read(barrel: CompiledModule): PackagePlan | undefined {
    const [key, source] = this.#entryOf(barrel);
    const known = JSON.parse(readCache(key, source)?.toString() ?? "null") as Stored | null;
    if (!known || !holds(known.input, this.#present)) return undefined;
    const { patches, deferred, stars, input } = known;
    const [reach, files] = [new Map(known.provided), nestedIn(input)!];
    for (const [position, index] of known.reach.entries()) reach.set(files[position]!.name, index);
    return { key, input, patches, reach, deferred: new Set(deferred), stars: new Map(stars) };
  }

  #makeAndStore(barrel: CompiledModule): PackagePlan {
    const [made, [key, source]] = [this.#make(barrel), this.#entryOf(barrel)];
    const files = [...made.reach].filter(([id]) => path.isAbsolute(id));
    const inputs = modulesAsInputs([...files.map(([id]) => id), ...this.#effects.manifests], this.#present);
    const stored: Stored = {
      reach: files.map(([, index]) => index),
      provided: [...made.reach].filter(([id]) => !path.isAbsolute(id)),
      patches: made.patches,
      deferred: [...made.deferred],
      stars: [...made.stars],
      input: storeNested(`${key}_inputs`, inputs),
    };
    writeCache(key, source, JSON.stringify(stored));
    return { ...made, key, input: stored.input };
  }

  #unlessClaimed(barrel: CompiledModule): PackagePlan | undefined {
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

  #ofPackage(barrel: CompiledModule): PackagePlan | undefined {
    if (!this.#mayDefer(barrel)) return undefined;
    const found = this.#unlessClaimed(barrel);
    if (found) return found;
    this.#workAhead();
    waitForClaim(this.#entryOf(barrel)[0], () => this.loader.compiler.onCompile?.());
    return this.#read(barrel) ?? this.#makeAndStore(barrel);
  }
}
