// The inputs behind loaded modules: their text, the settings that govern them, and the look-ups that led to them.
import path from "node:path";
import { ABSENT, DiskView, hashOf, stemOf } from "../inputs/fingerprint.ts";
import { type Input, type PathKind } from "../inputs/record.ts";
import { wallClock } from "../system/clock.ts";
import { toFilePath } from "../system/call-site.ts";
import { foldersUpFrom, isDependency } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import type { CompiledModule } from "./compiled-module.ts";
import type { Compiler } from "./compiler.ts";
import type { Resolver } from "./resolver.ts";

const PATH_REQUEST = /^(?:\.\.?(?:[\\/]|$)|file:)/;
const PACKAGE_NAME = /^(?:@[^/]+\/)?[^/:#?]+(?=$|[/?])/;

interface Entry {
  compiled: CompiledModule | undefined;
  requestCount: number;
  inputs: Input[];
}

export class ModuleInputs {
  #disk = new DiskView(wallClock());
  #revision = -1;
  #entries = new Map<string, Entry>();
  #settings = new Map<string, Input[]>();

  constructor(
    private readonly compiler: Compiler,
    private readonly resolver: Resolver,
  ) {}

  /** To call before modules load, so that a file which changes while they do gets no fingerprint. */
  begin(): void {
    if (this.#revision === this.compiler.diskRevision) return;
    this.#revision = this.compiler.diskRevision;
    [this.#disk, this.#entries, this.#settings] = [new DiskView(wallClock()), new Map(), new Map()];
  }

  /** For a file that was not watched as it was read. */
  inputAt(kind: PathKind, file: string): Input {
    return this.#disk.inputAt(kind, file);
  }

  /** The nearest file of a name, and the places where it was looked for. */
  #nearest(name: string, start: string): Input[] {
    const inputs: Input[] = [];
    for (const folder of foldersUpFrom(start)) {
      if (path.basename(folder) === "node_modules") break;
      inputs.push(this.inputAt("setting", path.join(folder, name)));
      if (inputs.at(-1)!.fingerprint !== ABSENT) break;
    }
    return inputs;
  }

  #settingsOf(file: string): Input[] {
    const folder = path.dirname(file);
    return getOrCreate(this.#settings, folder, () => {
      const manifests = this.#nearest("package.json", folder);
      if (isDependency(file)) return manifests.slice(-1);
      const bases = this.resolver.tsconfigFilesOf(file).map((each) => this.inputAt("setting", each));
      return [...manifests, ...this.#nearest("tsconfig.json", folder), ...bases];
    });
  }

  #namesakesOf(file: string): Input {
    return this.inputAt("namesakes", path.join(path.dirname(file), stemOf(path.basename(file))));
  }

  /** A package nearer to the importer, or a link to another, would take the place of the one that was found. */
  #placesOfPackage(name: string, importer: string): Input[] {
    const inputs: Input[] = [];
    for (const folder of foldersUpFrom(path.dirname(importer))) {
      if (path.basename(folder) === "node_modules") continue;
      const place = path.join(folder, "node_modules", name);
      inputs.push(this.inputAt("link", place));
      if (inputs.at(-1)!.fingerprint !== ABSENT)
        return [...inputs, this.inputAt("setting", path.join(place, "package.json"))];
    }
    return inputs;
  }

  #lookUpsOf(specifier: string, importer: string): Input[] {
    if (PATH_REQUEST.test(specifier) || path.isAbsolute(specifier)) {
      if (isDependency(importer)) return [];
      const named = specifier.startsWith("file:") && URL.canParse(specifier) ? toFilePath(specifier) : specifier;
      return [this.#namesakesOf(path.resolve(path.dirname(importer), named.replace(/\?.*/s, "")))];
    }
    if (this.resolver.isProvided(specifier, importer)) return [];
    const name = PACKAGE_NAME.exec(specifier)?.[0];
    return [
      ...this.resolver.rivalsOf(specifier, importer).map((each) => this.#namesakesOf(each)),
      ...(name ? this.#placesOfPackage(name, importer) : []),
    ];
  }

  #textOf(file: string, compiled: CompiledModule | undefined): Input {
    if (!compiled?.stamp) return this.inputAt("module", file);
    return { kind: "module", name: file, fingerprint: hashOf(compiled.source) };
  }

  #inputsOf(file: string): Input[] {
    const [compiled, requests] = [this.compiler.loaded(file), this.resolver.requestsOf(file)];
    const known = this.#entries.get(file);
    if (known && known.compiled === compiled && known.requestCount === requests.size) return known.inputs;
    const inputs = [this.#textOf(file, compiled), ...this.#settingsOf(file)];
    if (!isDependency(file)) {
      inputs.push(this.#namesakesOf(file));
      if (stemOf(path.basename(file)) === "index") inputs.push(this.#namesakesOf(path.dirname(file)));
    }
    for (const specifier of requests) inputs.push(...this.#lookUpsOf(specifier, file));
    this.#entries.set(file, { compiled, requestCount: requests.size, inputs });
    return inputs;
  }

  /** A module's list stays the same object for as long as it is right. */
  of(files: Iterable<string>): Input[][] {
    const lists: Input[][] = [];
    for (const file of files) {
      lists.push(this.#inputsOf(file));
      if (this.resolver.toolchain) lists.push(...this.compiler.toolInputsOf(file));
    }
    return lists;
  }
}
