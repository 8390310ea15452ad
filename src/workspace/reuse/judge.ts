// Holds what a file has used against the project as it is now.
import { whyAffected } from "../../inputs/affects.ts";
import type { Present } from "../../inputs/present.ts";
import { type Input, isPathKind } from "../../inputs/record.ts";
import { stampIfSettled } from "../../inputs/stamps.ts";
import { type ModuleUse, type ModuleVersion, functionsRunIn } from "../../inputs/usage.ts";
import { textInputOf } from "../../loader/module-inputs.ts";
import { fileOf } from "../../loader/resolver.ts";
import type { Project } from "../../project/projects.ts";
import { TYPES } from "../../project/typed-sources.ts";
import { isDependency, isFile, isScript, relativeTo } from "../../system/files.ts";
import { getOrCreate } from "../../system/values.ts";
import { type CurrentModule, CurrentModules } from "./current-modules.ts";
import type { Entry } from "./result-store.ts";

export class Judge {
  readonly modules = new CurrentModules();
  /** Some input has earned a stamp, which will spare the next run from reading it. */
  hasStamped = false;
  readonly #altered = new Map<Input, boolean>();
  readonly #ofLists = new Map<Input[], string | null>();
  readonly #hasOtherTypes = new Map<Input[], boolean>();
  readonly #ofUses = new Map<ModuleUse, string | undefined>();

  constructor(
    private readonly root: string,
    private readonly present: Present,
  ) {}

  readonly #alters = (input: Input): boolean =>
    getOrCreate(this.#altered, input, () => {
      if (!this.present.holds(input)) return true;
      if (input.stamp === undefined || input.stamp !== this.present.stampOf(input.name))
        this.hasStamped = stampIfSettled(input) || this.hasStamped;
      return false;
    });

  #describe({ kind, name }: Input): string {
    if (kind === "variable") return `the variable ${name} changed`;
    if (kind === "variables") return "all variables were listed, and one changed";
    const subject = isPathKind(kind) ? relativeTo(this.root, name) || "." : name;
    if (kind === "times") return `the date of ${subject} changed`;
    if (kind === "listing") return `the files in ${subject} changed`;
    return kind === "namesakes" ? `a file named ${subject}.* came or went` : `${subject} changed`;
  }

  #changeAmong(inputs: Input[]): string | null {
    return getOrCreate(this.#ofLists, inputs, () => {
      const altered = whyAffected(
        { inputs, blindSpots: [] },
        { alters: (input) => input.name !== TYPES && this.#alters(input), mayHideIn: () => false },
      );
      return altered ? this.#describe(altered as Input) : null;
    });
  }

  async #describeEdit({ id, functions }: ModuleVersion, module: CurrentModule): Promise<string> {
    const [name, before] = [relativeTo(this.root, fileOf(id)), new Set(functions)];
    if (!module.ids.has(functions[0]!)) return `${name} changed outside its functions`;
    const edited = module.units().filter((unit) => !before.has(unit.id) && before.has(unit.parent!.id));
    const place = edited.length === 1 ? `at ${name}:${await module.lineAt(edited[0]!.start)}` : `in ${name}`;
    return `a function that it ran changed, ${place}`;
  }

  async #changeIn(project: Project, use: ModuleUse): Promise<string | undefined> {
    const { version } = use;
    const module = await this.modules.of(project, version);
    const name = relativeTo(this.root, fileOf(version.id));
    if (version.sources[0]!.fingerprint.includes(".") && !isFile(fileOf(version.id))) return `${name} is gone`;
    if (!module) return `${name} does not compile`;
    return functionsRunIn(use).every((id) => module.ids.has(id)) ? undefined : this.#describeEdit(version, module);
  }

  /** The first difference that the file could notice, if there is one. */
  async changeSince(project: Project, { shared, usage }: Entry): Promise<string | undefined> {
    const change = this.#changeAmong(shared) ?? this.#changeAmong(usage.inputs);
    if (change) return change;
    // Then any module may have a type error now, which only its compiler can tell.
    const hasOtherTypes = getOrCreate(this.#hasOtherTypes, shared, () =>
      shared.some((input) => input.name === TYPES && this.#alters(input)),
    );
    for (const use of usage.modules) {
      if (!hasOtherTypes && !this.#changeAmong(use.version.sources)) continue;
      if (!this.#ofUses.has(use)) this.#ofUses.set(use, await this.#changeIn(project, use));
      if (this.#ofUses.get(use)) return this.#ofUses.get(use);
    }
    // The modules that count by their text have to pass too.
    for (const { kind, name } of hasOtherTypes ? usage.inputs : [])
      if (
        kind === "module" &&
        isScript(name) &&
        !isDependency(name) &&
        !(await this.modules.of(project, { id: name, variant: undefined }))
      )
        return `${relativeTo(this.root, name)} does not compile`;
    return undefined;
  }

  /** For an entry that holds: the inputs that a run would record now. */
  async inputsOf(project: Project, { shared, usage }: Entry): Promise<Input[]> {
    const inputs = [...shared, ...usage.inputs];
    for (const { version } of usage.modules) {
      const compiled = this.#changeAmong(version.sources) && (await this.modules.of(project, version))!.compiled;
      if (!compiled) inputs.push(...version.sources);
      else inputs.push(textInputOf(fileOf(version.id), compiled), ...(compiled.mode.compilation?.inputs ?? []));
    }
    return inputs;
  }
}
