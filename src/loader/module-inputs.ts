// The inputs behind loaded modules: their text, the settings that govern them, and the look-ups that led to them.
import { DiskView, hashOf } from "../inputs/fingerprint.ts";
import type { Input, PathKind } from "../inputs/record.ts";
import { wallClock } from "../system/clock.ts";
import type { CompiledModule } from "./compiled-module.ts";
import type { Compiler } from "./compiler.ts";
import { LookUps } from "./look-ups.ts";
import type { Resolver } from "./resolver.ts";

interface Entry {
  compiled: CompiledModule | undefined;
  requestCount: number;
  text: Input[];
  lookUps: Input[];
}

/** The text that was compiled. A module that tools have made up has no file. */
export const textInputOf = (file: string, { source, stamp }: CompiledModule): Input =>
  stamp ? { kind: "module", name: file, fingerprint: hashOf(source) } : new DiskView().inputAt("module", file);

export class ModuleInputs {
  #lookUps: LookUps;
  #revision = -1;
  #entries = new Map<string, Entry>();

  constructor(
    private readonly compiler: Compiler,
    private readonly resolver: Resolver,
  ) {
    this.#lookUps = new LookUps(resolver, new DiskView(wallClock()));
  }

  /** To call before modules load, so that a file which changes while they do gets no fingerprint. */
  begin(): void {
    if (this.#revision === this.compiler.diskRevision) return;
    this.#revision = this.compiler.diskRevision;
    [this.#lookUps, this.#entries] = [new LookUps(this.resolver, new DiskView(wallClock())), new Map()];
  }

  /** For a file that was not watched as it was read. */
  inputAt(kind: PathKind, file: string): Input {
    return this.#lookUps.disk.inputAt(kind, file);
  }

  #entryOf(file: string): Entry {
    const [compiled, requests] = [this.compiler.loaded(file), this.resolver.requestsOf(file)];
    const known = this.#entries.get(file);
    if (known && known.compiled === compiled && known.requestCount === requests.size) return known;
    const text = [compiled?.stamp ? textInputOf(file, compiled) : this.inputAt("module", file)];
    const lookUps = [...this.#lookUps.ofFile(file)];
    for (const specifier of requests) lookUps.push(...this.#lookUps.ofRequest(specifier, file));
    const entry = { compiled, requestCount: requests.size, text, lookUps };
    this.#entries.set(file, entry);
    return entry;
  }

  /** A list stays the same object for as long as it is right. Of `byFunction`, only the look-ups are given. */
  of(files: Iterable<string>, byFunction?: ReadonlyMap<string, unknown>): Input[][] {
    const lists: Input[][] = [];
    for (const file of files) {
      const { text, lookUps } = this.#entryOf(file);
      lists.push(lookUps);
      if (byFunction?.has(file)) continue;
      lists.push(text);
      if (this.resolver.toolchain) lists.push(...this.compiler.toolInputsOf(file));
    }
    return lists;
  }
}
