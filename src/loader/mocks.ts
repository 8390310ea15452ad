import { AsyncLocalStorage } from "node:async_hooks";
import type { MaybePromise } from "../system/values.ts";
import { ForeignModule, type Interop } from "./foreign-module.ts";

export interface MockDefinition {
  create(): unknown;
  /** With `named`, as in Vitest, a promise from `create` is awaited; otherwise it is the module's value. */
  interop: Interop;
}

/** The mocks whose factories are running. Within its own factory, a mocked module is the real one. */
const underConstruction = new AsyncLocalStorage<MockDefinition[]>();

export class MockRegistry {
  readonly #definitions = new Map<string, MockDefinition>();
  instances = new Map<MockDefinition, MaybePromise<ForeignModule>>();

  get isEmpty(): boolean {
    return this.#definitions.size === 0;
  }

  get ids(): string[] {
    return [...this.#definitions.keys()];
  }

  set(ids: string[], definition: MockDefinition | undefined): void {
    for (const id of ids) {
      if (definition) this.#definitions.set(id, definition);
      else this.#definitions.delete(id);
    }
  }

  find(id: string): MockDefinition | undefined {
    const definition = this.#definitions.get(id);
    return definition && !underConstruction.getStore()?.includes(definition) ? definition : undefined;
  }

  instantiate(definition: MockDefinition): MaybePromise<ForeignModule> {
    const known = this.instances.get(definition);
    if (known) return known;
    const remember = <T extends MaybePromise<ForeignModule>>(module: T): T => (
      this.instances.set(definition, module),
      module
    );
    const finish = (value: unknown): ForeignModule => remember(new ForeignModule(value, definition.interop));
    const building = [...(underConstruction.getStore() ?? []), definition];
    const value = underConstruction.run(building, () => definition.create());
    // Callbacks that the factory left behind must see the mock.
    const release = (): void => void (building.length = 0);
    if (definition.interop === "named" && value instanceof Promise)
      return remember(value.finally(release).then(finish));
    release();
    return finish(value);
  }
}
