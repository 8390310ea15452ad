// The project's modules as they compile now, to hold against what an earlier run has used of them.
import type { ModuleVersion } from "../../inputs/usage.ts";
import { type CompiledModule, transformer } from "../../loader/compiled-module.ts";
import { SourceReader } from "../../loader/source-reader.ts";
import type { Unit } from "../../loader/transform/functions.ts";
import type { Project } from "../../project/projects.ts";
import { getOrCreate, lazy } from "../../system/values.ts";

export class CurrentModule {
  readonly ids: ReadonlySet<number>;
  readonly units = lazy((): Unit[] => transformer().unitsOf(this.compiled.transformed, this.compiled.options));
  readonly unitsById = lazy(() => new Map(this.units().map((unit) => [unit.id, unit])));

  constructor(
    readonly compiled: CompiledModule,
    private readonly reader: SourceReader,
  ) {
    this.ids = new Set(compiled.transformed.functions?.ids);
  }

  /** The line of the source from which an offset in the compiled code comes. */
  lineAt(offset: number): Promise<number> {
    const { line, column } = transformer().positionAt(this.compiled.transformed.code, offset);
    // The map may have to be asked for.
    return this.reader.settle(() => this.compiled.sourceOfCode(line, column).line);
  }
}

export class CurrentModules {
  readonly #readers = new Map<string, SourceReader>();
  readonly #modules = new Map<string, CurrentModule | null>();

  async #compile(project: Project, id: string, variant: string | undefined): Promise<CurrentModule | null> {
    const reader = getOrCreate(
      this.#readers,
      `${project.label}\0${variant}`,
      () => new SourceReader(project.settings.loader, project.tools),
    );
    reader.compiler.marksCalls = true;
    try {
      const compiled = await reader.settle(() => reader.compiler.get(id), variant);
      // Only V8 finds some faults, such as a name that is declared twice. None of the module runs.
      void compiled.run;
      return compiled.marks ? new CurrentModule(compiled, reader) : null;
    } catch {
      return null;
    }
  }

  /** Gives null for one that does not compile. Ask for one at a time. */
  async of(project: Project, { id, variant }: Pick<ModuleVersion, "id" | "variant">): Promise<CurrentModule | null> {
    const key = [project.label, variant, id].join("\0");
    if (!this.#modules.has(key)) this.#modules.set(key, await this.#compile(project, id, variant));
    return this.#modules.get(key)!;
  }
}
