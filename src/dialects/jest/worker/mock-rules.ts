// Decides whether a file gets a module or its mock.
import { isDependency } from "../../../system/files.ts";
import type { Foreign } from "../../../project/definition.ts";
import { patternMatcher } from "../selection.ts";
import type { Resolution } from "../toolchain.ts";

export class MockRules {
  mocksAll: boolean;
  /** By id: what `jest.mock` and `jest.unmock` have said. */
  readonly explicit = new Map<string, boolean>();
  readonly factories = new Map<string, () => unknown>();
  /** ModuleRegistry whose own imports are real too. */
  readonly deeplyReal = new Set<string>();
  readonly #isExempt: (file: string) => boolean;

  constructor({ automock, unmockedModulePathPatterns, setupFiles }: Foreign) {
    this.mocksAll = automock;
    this.#isExempt = patternMatcher(unmockedModulePathPatterns ?? []);
    for (const file of setupFiles) if (isDependency(file)) this.deeplyReal.add(file);
  }

  isMocked({ id, file, manualMock }: Resolution, from: string): boolean {
    const said = this.explicit.get(id);
    if (said !== undefined || !this.mocksAll) return said ?? false;
    if (!file) return manualMock !== undefined;
    if (file.startsWith("node:") || this.#isExempt(file)) return false;
    // A package that is real needs its own dependencies.
    const isInRealPackage =
      isDependency(from) && isDependency(file) && (this.#isExempt(from) || this.explicit.get(from) === false);
    if (!isInRealPackage && !this.deeplyReal.has(from)) return true;
    this.deeplyReal.add(id);
    return false;
  }
}
