// Answers a worker's questions about modules: from earlier runs where it can, and else by the project's Vite.
import { isBuiltin } from "node:module";
import type { Input } from "../../../inputs/record.ts";
import type { LookUps } from "../../../loader/look-ups.ts";
import { fileOf } from "../../../loader/resolver.ts";
import { isFile, stampOf } from "../../../system/files.ts";
import { getOrCreate } from "../../../system/values.ts";
import type { Answer } from "../../shared/host/memory.ts";
import { RememberedAnswers } from "../../shared/host/remembered.ts";
import type { ViteHost } from "../host/protocol.ts";
import { type Compilation, type Fault, type ModuleQuestion, type Resolution, isFault } from "../questions.ts";
import type { ResolvedProject } from "../resolved.ts";

type Compiled = Compilation | Fault | null;

/** How a module was first reached. */
interface Origin {
  specifier: string;
  importer: string;
}

/** A plugin makes such a module, perhaps from what it has learned as it compiled the importer. */
const isDerived = (id: string): boolean => id !== fileOf(id);

function lookUpsOf(specifier: string, importer: string, found: Resolution | null, lookUps: LookUps): Input[] {
  const target = found && fileOf(found.id);
  return [
    ...lookUps.ofRequest(specifier, fileOf(importer)),
    ...(target && isFile(target) ? lookUps.ofFile(target) : []),
  ];
}

export class ViteModules {
  readonly #remembered: RememberedAnswers;
  /** These three go by variant and id. */
  readonly #origins = new Map<string, Origin>();
  readonly #latest = new Map<string, Answer<Compiled>>();
  readonly #compiling = new Map<string, Promise<Answer<Compiled>>>();

  constructor(
    private readonly host: ViteHost,
    private readonly name: string | undefined,
    { root, loader }: ResolvedProject,
  ) {
    this.#remembered = new RememberedAnswers(host.memory, root, loader);
    host.onUpdate.push(() => (this.#remembered.doubt(), this.#compiling.clear(), this.#latest.clear()));
  }

  #ask<T>(question: ModuleQuestion): Promise<T> {
    return this.host.call("answer", this.name, question) as Promise<T>;
  }

  #noteOrigin(variant: string, origin: Origin, found: Resolution | Fault | null): void {
    if (found && !isFault(found)) getOrCreate(this.#origins, variant + found.id, () => origin);
  }

  /** Plugins get to see the way to a module, as they would have if no answer had been remembered. */
  async #retrace(variant: string, id: string, seen = new Set([id])): Promise<void> {
    const origin = this.#origins.get(variant + id);
    if (!origin || seen.has(origin.importer)) return;
    if (isDerived(id)) {
      await this.#retrace(variant, origin.importer, seen.add(origin.importer));
      await this.#ask({ type: "compile", variant, id: origin.importer, stamp: stampOf(fileOf(origin.importer)) });
    }
    await this.#ask({ type: "resolve", variant, ...origin });
  }

  async #compile(variant: string, id: string, stamp: string): Promise<Answer<Compiled>> {
    const origin = isDerived(id) ? this.#origins.get(variant + id) : undefined;
    const answer = await this.#remembered.of<Compiled>({
      key: [this.name, variant, id],
      file: fileOf(id),
      ask: () => this.#retrace(variant, id).then(() => this.#ask({ type: "compile", variant, id, stamp })),
      inputsOf: (compiled, lookUps) => [
        ...(compiled?.inputs ?? []),
        ...(compiled?.imports ?? []).flatMap(([specifier, found]) => lookUpsOf(specifier, id, found, lookUps)),
        ...(origin ? (this.#latest.get(variant + origin.importer)?.inputs ?? []) : []),
      ],
    });
    this.#latest.set(variant + id, answer);
    const { value } = answer;
    for (const [specifier, found] of value && !isFault(value) ? value.imports : [])
      this.#noteOrigin(variant, { specifier, importer: id }, found);
    return answer;
  }

  async #resolve(variant: string, origin: Origin): Promise<Resolution | Fault | null> {
    const { specifier, importer } = origin;
    // A worker asks again once a test has written files. As in Vite, what was found then stays found.
    const compiled = this.#latest.get(variant + importer)?.value;
    const [, known] = (compiled && !isFault(compiled) && compiled.imports.find(([each]) => each === specifier)) || [];
    if (known || (known === null && isBuiltin(specifier))) return known;
    const { value } = await this.#remembered.of<Resolution | Fault | null>({
      key: [this.name, variant, importer, specifier],
      file: fileOf(importer),
      ask: () => this.#ask({ type: "resolve", variant, ...origin }),
      inputsOf: (found, lookUps) => lookUpsOf(specifier, importer, found, lookUps),
    });
    this.#noteOrigin(variant, origin, value);
    return value;
  }

  async answer(question: ModuleQuestion): Promise<unknown> {
    const { variant } = question;
    if (question.type === "resolve")
      return this.#resolve(variant, { specifier: question.specifier, importer: question.importer });
    const { type, id, stamp } = question;
    const { value } = await getOrCreate(this.#compiling, [variant, id, stamp].join("\0"), () =>
      this.#compile(variant, id, stamp),
    );
    if (!value || isFault(value)) return value;
    return type === "map" ? value.map : { ...value, map: undefined };
  }
}
