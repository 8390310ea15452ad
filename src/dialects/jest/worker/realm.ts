// The globals of one test file, and the parts of Jest that have to share them.
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import vm from "node:vm";
import { readText } from "../../../system/files.ts";
import { getOrCreate } from "../../../system/values.ts";
import type { Foreign } from "../../../project/definition.ts";
import { saveSnapshotFile } from "../../../api/expect/snapshot-files.ts";
import type { JestPackages } from "../packages.ts";

/** These test values with `instanceof` or keep a file's matchers and serializers. The rest of Jest loads once. */
const PER_FILE =
  /^(?:\.|(?:expect|jest-(?:matcher-utils|diff|get-type|snapshot)|pretty-format|@jest\/(?:expect-utils|get-type|snapshot-utils))$)/;

const scripts = new Map<string, vm.Script>();
const requires = new Map<string, NodeJS.Require>();
const paths = new Map<string, string>();

export class Realm {
  readonly global: Foreign;
  readonly context: vm.Context;
  readonly #modules = new Map<string, { exports: Foreign }>();

  constructor(
    readonly environment: Foreign,
    private readonly packages: JestPackages,
  ) {
    this.global = environment.global;
    this.context = environment.getVmContext();
    Reflect.set(this.global, Symbol.for("jest-native-write-file"), saveSnapshotFile);
  }

  #evaluate(file: string): Foreign {
    const known = this.#modules.get(file);
    if (known) return known.exports;
    const module = { exports: {} };
    this.#modules.set(file, module);
    const outer = getOrCreate(requires, file, () => createRequire(file));
    const require = (name: string): unknown => {
      if (name === "graceful-fs" || name === "fs") return { ...outer(name), writeFileSync: saveSnapshotFile };
      if (isBuiltin(name) || !PER_FILE.test(name) || name.endsWith(".json")) return outer(name);
      return this.#evaluate(getOrCreate(paths, `${file}\0${name}`, () => outer.resolve(name)));
    };
    const script = getOrCreate(
      scripts,
      file,
      () =>
        new vm.Script(`(function(module,exports,require,__dirname,__filename){${readText(file)}\n})`, {
          filename: file,
        }),
    );
    const resolve = (name: string): string => outer.resolve(name);
    script.runInContext(this.context)(
      module,
      module.exports,
      Object.assign(require, { resolve }),
      path.dirname(file),
      file,
    );
    return module.exports;
  }

  load(name: "expect" | "jest-snapshot"): Foreign {
    return this.#evaluate(this.packages.entryOf(name));
  }
}
