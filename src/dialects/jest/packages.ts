// Reaches the packages of an installed Jest, each from the one that depends on it, as strict layouts demand.
import { createRequire } from "node:module";
import path from "node:path";
import { getOrCreate } from "../../system/values.ts";
import type { Foreign } from "../../project/definition.ts";
import type { Installed } from "../../project/installed.ts";

const DEPENDANTS: Record<string, string> = {
  "jest-config": "@jest/core",
  "jest-runner": "@jest/core",
  "jest-runtime": "@jest/core",
  "jest-snapshot": "jest-runtime",
  "jest-resolve": "jest-runtime",
  "@jest/transform": "jest-runtime",
  "graceful-fs": "jest-runtime",
  "jest-docblock": "jest-runner",
  expect: "jest-snapshot",
};

export class JestPackages {
  readonly #entries = new Map<string, string>();
  readonly #loaded = new Map<string, Foreign>();

  constructor(readonly installed: Installed) {}

  entryOf(name: string): string {
    return getOrCreate(this.#entries, name, () => {
      const framework = this.installed.major < 27 ? "jest-jasmine2" : "jest-circus";
      const dependant = name === framework ? "jest-config" : name === "jest-each" ? framework : DEPENDANTS[name];
      return createRequire(
        dependant ? this.entryOf(dependant) : path.join(this.installed.folder, "package.json"),
      ).resolve(name);
    });
  }

  load(name: string): Foreign {
    const entry = this.entryOf(name);
    return getOrCreate(this.#loaded, name, () => createRequire(entry)(entry));
  }

  async createTransformer(config: Foreign, sources = new Map<string, string>()): Promise<Foreign> {
    const { createScriptTransformer, ScriptTransformer } = this.load("@jest/transform");
    return createScriptTransformer?.(config, sources) ?? new ScriptTransformer(config);
  }
}

export const defaultOf = (exports: Foreign): any => (exports?.__esModule ? exports.default : exports);
