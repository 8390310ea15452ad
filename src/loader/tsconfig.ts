// Finds what is wrong with a tsconfig.json, and reads as much of it as tsc would where the resolver's library cannot.
import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import stripJsonComments from "strip-json-comments";
import { encodingOf, encodingWarning, foldersUpFrom, isFile, isInside, readText, relativeTo } from "../system/files.ts";
import { isObject, lazy, messageOf, toArray } from "../system/values.ts";

type Json = Record<string, any>;

export type FindPackageFile = (name: string, folder: string) => string | undefined;

const CONFIG_FOLDER = "${configDir}";

export class Tsconfig {
  readonly compilerOptions: Json = {};
  readonly #faults: string[] = [];
  readonly #files: string[] = [];
  readonly #own: Json;
  /** That of the file which has `paths`. */
  #pathsFolder = "";
  #isPlain = true;

  constructor(
    private readonly file: string,
    private readonly root: string,
    private readonly findPackageFile: FindPackageFile,
  ) {
    this.#own = this.#take(file, []);
  }

  #read(file: string): Json {
    try {
      const bytes = fs.readFileSync(file);
      const isPlain = encodingOf(bytes) === "utf-8" && isUtf8(bytes);
      const text = isPlain ? bytes.toString().replace(/^\ufeff/, "") : readText(file);
      this.#isPlain &&= isPlain;
      const json = stripJsonComments(text, { trailingCommas: true });
      // Such bytes do no harm in a comment.
      const warning = json.includes("\ufffd") && encodingWarning(file, text, this.root);
      if (warning) this.#faults.push(warning);
      const data: unknown = JSON.parse(json.trim() === "" ? "{}" : json);
      if (isObject(data)) return data;
      throw new Error("it holds no object");
    } catch (error) {
      this.#isPlain = false;
      const reason = messageOf(error).replace(/\s+/g, " ");
      this.#faults.push(
        `${relativeTo(this.root, file)} cannot be read, so its settings are missing: ${reason}. Correct it.`,
      );
      return {};
    }
  }

  #findBase(name: string, folder: string): string | undefined {
    const spellings = [name, `${name}.json`, `${name}/tsconfig.json`];
    const findIn = (place: string): string | undefined =>
      spellings.map((each) => path.resolve(place, each)).find(isFile);
    if (name.startsWith(".") || path.isAbsolute(name)) return findIn(folder);
    const exported = spellings
      .map((each) => this.findPackageFile(each, folder))
      .find((file) => file?.endsWith(".json"));
    return exported ?? [...foldersUpFrom(folder)].map((each) => findIn(path.join(each, "node_modules"))).find(Boolean);
  }

  #expand(target: string, folder: string): string {
    return path.resolve(
      folder,
      target.replace(CONFIG_FOLDER, () => path.dirname(this.file)),
    );
  }

  #take(file: string, heirs: string[]): Json {
    const [data, folder] = [this.#read(file), path.dirname(file)];
    this.#files.push(file);
    for (const name of toArray<unknown>(data.extends ?? []).map(String)) {
      const base = this.#findBase(name, folder);
      const subject = `${relativeTo(this.root, file)} extends "${name}"`;
      if (!base) this.#files.push(path.resolve(folder, name), path.resolve(folder, `${name}.json`));
      if (!base) this.#faults.push(`${subject}, which is missing. Correct the path, or install its package.`);
      else if (base === file || heirs.includes(base))
        this.#faults.push(`${subject}, which extends it. Break the circle.`);
      else this.#take(base, [...heirs, file]);
    }
    const options: Json = data.compilerOptions ?? {};
    Object.assign(this.compilerOptions, options);
    if (typeof options.baseUrl === "string") this.compilerOptions.baseUrl = this.#expand(options.baseUrl, folder);
    if (options.paths) this.#pathsFolder = folder;
    return data;
  }

  #covers(source: string): boolean {
    const { files, include = files ? [] : ["."] } = this.#own;
    return [...toArray<unknown>(files), ...toArray<unknown>(include)]
      .map((glob) => this.#expand(String(glob).replace(/[^/]*[*?].*/, ""), path.dirname(this.file)))
      .some((place) => place === source || isInside(place, source));
  }

  readonly #references = lazy((): Tsconfig[] =>
    toArray<Json>(this.#own.references ?? [])
      .map((reference) => path.resolve(path.dirname(this.file), String(reference?.path)))
      .map((place) => (place.endsWith(".json") ? place : path.join(place, "tsconfig.json")))
      .filter(isFile)
      .map((file) => new Tsconfig(file, this.root, this.findPackageFile)),
  );

  readonly #verdict = lazy((): { faults: string[]; isPlain: boolean } => {
    const family: Tsconfig[] = [this, ...this.#references()];
    const faults = [...new Set(family.flatMap((each) => each.#faults))];
    return { faults, isPlain: family.every((each) => each.#isPlain) };
  });

  /** All that it was read from, and where a missing base would be. */
  get files(): string[] {
    return [this, ...this.#references()].flatMap((each) => each.#files);
  }

  /** What is wrong with it, with what it extends, and with the projects that it refers to. */
  get faults(): string[] {
    return this.#verdict().faults;
  }

  /** Whether all of those files that exist are JSON in UTF-8. */
  get isPlain(): boolean {
    return this.#verdict().isPlain;
  }

  /** The one whose settings apply to a source file: a project that this refers to, or else itself. */
  governing(source: string): Tsconfig {
    return this.#references().find((each) => each.#covers(source)) ?? this;
  }

  /** The paths that `paths` and `baseUrl` give for a specifier, best first. */
  candidatesFor(specifier: string): string[] {
    const { paths, baseUrl } = this.compilerOptions;
    const folder = typeof baseUrl === "string" ? baseUrl : this.#pathsFolder;
    const matches = Object.entries<unknown>(paths ?? {}).flatMap(([pattern, targets]) => {
      const [prefix = "", suffix] = pattern.split("*");
      if (suffix === undefined) return pattern === specifier ? { rank: Number.MAX_VALUE, star: "", targets } : [];
      const rest = specifier.slice(prefix.length);
      const isMatch = specifier.startsWith(prefix) && rest.endsWith(suffix);
      return isMatch ? { rank: prefix.length, star: rest.slice(0, rest.length - suffix.length), targets } : [];
    });
    const [best] = matches.toSorted((a, b) => b.rank - a.rank);
    return [
      ...toArray(best?.targets).map((target) =>
        this.#expand(
          String(target).replace("*", () => best!.star),
          folder,
        ),
      ),
      ...(typeof baseUrl === "string" ? [path.resolve(baseUrl, specifier)] : []),
    ];
  }
}
