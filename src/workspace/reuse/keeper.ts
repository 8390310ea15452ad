// Turns the outcomes of a run into entries for later ones.
import { nestedIn } from "../../inputs/nested.ts";
import type { Present } from "../../inputs/present.ts";
import { type Input, UNKNOWN, isPathKind } from "../../inputs/record.ts";
import { stampIfSettled } from "../../inputs/stamps.ts";
import type { Project, ProjectTarget } from "../../project/projects.ts";
import type { FileOutcome } from "../../runner/file-job.ts";
import type { ScriptCoverage } from "../../runner/protocol.ts";
import { getOrCreate } from "../../system/values.ts";
import type { LoadedConfig } from "../loaded-config.ts";
import { settingsFactOf } from "../records.ts";
import type { Checkout } from "./checkout.ts";
import { type AnchoredScript, anchored } from "./coverage.ts";
import type { CurrentModules } from "./current-modules.ts";
import { DECLARED, FOLDER, SHARED_FACTS } from "./facts.ts";
import { type Circumstances, keptPartOf, whyUnfit } from "./fitness.ts";
import type { Entry } from "./result-store.ts";

interface Ran {
  outcome: FileOutcome;
  at: number;
  /** As JSON, since adding up changes the counters, and many files have the same. */
  coverage: string[] | undefined;
}

const fact = (name: string): Input => ({ kind: "fact", name, fingerprint: UNKNOWN });

export class Keeper {
  readonly #ran = new Map<ProjectTarget, Ran>();
  readonly #texts = new Map<string, string>();
  readonly #anchored = new Map<string, AnchoredScript | null>();
  readonly #fingerprinted = new Map<Input, Input>();

  constructor(
    private readonly config: LoadedConfig,
    private readonly present: Present,
    private readonly modules: CurrentModules,
    private readonly circumstances: Circumstances,
    private readonly checkout: Checkout,
  ) {}

  /** For a file of which all tests have had their turn. */
  add(target: ProjectTarget, { coverage, ...outcome }: FileOutcome): void {
    const texts = coverage?.map((script) => JSON.stringify(script));
    this.#ran.set(target, {
      outcome,
      at: Date.now(),
      coverage: texts?.map((text) => getOrCreate(this.#texts, text, () => text)),
    });
  }

  async #anchoredCoverageOf(project: Project, texts: string[]): Promise<AnchoredScript[] | undefined> {
    const scripts: (AnchoredScript | null)[] = [];
    for (const text of texts) {
      const key = `${project.label}\0${text}`;
      if (!this.#anchored.has(key)) {
        const script = JSON.parse(text) as ScriptCoverage;
        const module = await this.modules.of(project, { id: script.url, variant: script.variant });
        this.#anchored.set(key, module && anchored(script, module));
      }
      scripts.push(this.#anchored.get(key)!);
    }
    return scripts.includes(null) ? undefined : (scripts as AnchoredScript[]);
  }

  /** In the form in which they are stored: spelled out, fingerprinted and stamped. */
  #completed(inputs: Input[]): Input[] {
    const complete = (input: Input): Input => {
      if (!isPathKind(input.kind)) return { ...input, fingerprint: this.present.fingerprintOf(input) };
      stampIfSettled(input);
      return input;
    };
    // A nested record that is lost stays, and never holds.
    return inputs
      .flatMap((input) => (input.kind === "record" ? (nestedIn(input) ?? input) : input))
      .filter(({ kind }) => kind !== "search" && kind !== "trigger")
      .map((input) => getOrCreate(this.#fingerprinted, input, () => complete(input)));
  }

  /** `hasErrors` says that the run has failed outside its files, for which any of them may be to blame. */
  async entries(hasErrors: boolean): Promise<Map<ProjectTarget, Entry>> {
    const entries = new Map<ProjectTarget, Entry>();
    if (this.#ran.size === 0) return entries;
    const { inputs, blindSpots: all } = await this.config.sharedInputs.gather();
    // Such a configuration is resolved anew in each run, and what comes out is among the settings.
    const blindSpots = all.filter((spot) => spot !== "opening");
    const shared = this.#completed([
      ...inputs,
      ...[...SHARED_FACTS, ...(blindSpots.length > 0 ? [DECLARED] : [])].map(fact),
    ]);
    const versions = new Set(
      [...this.#ran.values()].flatMap(({ outcome }) => outcome.usage?.modules ?? []).map(({ version }) => version),
    );
    for (const version of versions) version.sources = this.#completed(version.sources);
    for (const [target, { outcome, at, coverage }] of this.#ran) {
      const { project, file } = target;
      const { usage = { inputs: [], modules: [] }, warnings = [] } = outcome;
      const spots = outcome.inputs.blindSpots;
      const read = usage.inputs.flatMap(({ kind, name }) => (kind === "content" || kind === "module" ? name : []));
      const isTied = read.some((each) => this.checkout.isNamedIn(each));
      const facts = [settingsFactOf(project), ...(spots.length > 0 ? [DECLARED] : []), ...(isTied ? [FOLDER] : [])].map(
        fact,
      );
      const unfit = whyUnfit(outcome, blindSpots, this.circumstances);
      entries.set(target, {
        ...{ file, at, shared },
        usage: { inputs: this.#completed([...usage.inputs, ...facts]), modules: usage.modules },
        isIncomplete: spots.length + blindSpots.length > 0,
        outcome:
          unfit ??
          (hasErrors
            ? "its last run failed outside the files"
            : {
                result: keptPartOf(outcome.result),
                warnings,
                coverage: coverage && (await this.#anchoredCoverageOf(project, coverage)),
              }),
      });
    }
    return entries;
  }
}
