// One of Inquest's entry points as a module. It refuses a name that it lacks, and says which of the others has it.
import { ForeignModule } from "./foreign-module.ts";

export const OWN_ENTRIES = ["inquest", "inquest/matchers", "inquest/panic"];

export class OwnEntry extends ForeignModule {
  constructor(
    id: string,
    private readonly exportsOf: (id: string) => unknown,
  ) {
    super(exportsOf(id), "node", false);
  }

  adviceOnMissing(name: string): string | undefined {
    const entry = OWN_ENTRIES.find((id) => Object.hasOwn(this.exportsOf(id) as object, name));
    return entry && `Import it from '${entry}'.`;
  }
}
