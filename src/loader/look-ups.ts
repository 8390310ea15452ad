// The inputs behind a look-up: the settings that govern a module, and the places where another would have been found.
import path from "node:path";
import { ABSENT, type DiskView, stemOf } from "../inputs/fingerprint.ts";
import type { Input } from "../inputs/record.ts";
import { toFilePath } from "../system/call-site.ts";
import { foldersUpFrom, isDependency } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import type { Resolver } from "./resolver.ts";

const PATH_REQUEST = /^(?:\.\.?(?:[\\/]|$)|file:)/;
const PACKAGE_NAME = /^(?:@[^/]+\/)?[^/:#?]+(?=$|[/?])/;

export class LookUps {
  readonly #settings = new Map<string, Input[]>();

  constructor(
    private readonly resolver: Resolver,
    readonly disk: DiskView,
  ) {}

  /** The nearest file of a name, and the places where it was looked for. */
  #nearest(name: string, start: string): Input[] {
    const inputs: Input[] = [];
    for (const folder of foldersUpFrom(start)) {
      if (path.basename(folder) === "node_modules") break;
      inputs.push(this.disk.inputAt("setting", path.join(folder, name)));
      if (inputs.at(-1)!.fingerprint !== ABSENT) break;
    }
    return inputs;
  }

  #settingsOf(file: string): Input[] {
    const folder = path.dirname(file);
    return getOrCreate(this.#settings, folder, () => {
      const manifests = this.#nearest("package.json", folder);
      if (isDependency(file)) return manifests.slice(-1);
      const bases = this.resolver.tsconfigFilesOf(file).map((each) => this.disk.inputAt("setting", each));
      return [...manifests, ...this.#nearest("tsconfig.json", folder), ...bases];
    });
  }

  #namesakesOf(file: string): Input {
    return this.disk.inputAt("namesakes", path.join(path.dirname(file), stemOf(path.basename(file))));
  }

  /** A package nearer to the importer, or a link to another, would take the place of the one that was found. */
  #placesOfPackage(name: string, importer: string): Input[] {
    const inputs: Input[] = [];
    for (const folder of foldersUpFrom(path.dirname(importer))) {
      if (path.basename(folder) === "node_modules") continue;
      const place = path.join(folder, "node_modules", name);
      inputs.push(this.disk.inputAt("link", place));
      if (inputs.at(-1)!.fingerprint !== ABSENT)
        return [...inputs, this.disk.inputAt("setting", path.join(place, "package.json"))];
    }
    return inputs;
  }

  ofRequest(specifier: string, importer: string): Input[] {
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

  /** What decides that a file is found, and how it is read. */
  ofFile(file: string): Input[] {
    if (isDependency(file)) return this.#settingsOf(file);
    const isIndex = stemOf(path.basename(file)) === "index";
    const places = [file, ...(isIndex ? [path.dirname(file)] : [])];
    return [...this.#settingsOf(file), ...places.map((each) => this.#namesakesOf(each))];
  }
}
