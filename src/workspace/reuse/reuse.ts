// `--reuse` for one run: which files need not run, and what is kept of those that do.
import { plainFailure } from "../../explain/failure.ts";
import { nestedIn } from "../../inputs/nested.ts";
import { Present } from "../../inputs/present.ts";
import { BLIND_SPOTS, type Input, UNKNOWN, isPathKind } from "../../inputs/record.ts";
import { stampIfSettled } from "../../inputs/stamps.ts";
import type { Project, ProjectTarget } from "../../project/projects.ts";
import { TYPES, typesIn } from "../../project/typed-sources.ts";
import type { NamedFailure } from "../../runner/events.ts";
import type { FileOutcome } from "../../runner/file-job.ts";
import { keyOf } from "../../runner/project.ts";
import type { ScriptCoverage } from "../../runner/protocol.ts";
import { relativeTo } from "../../system/files.ts";
import { getOrCreate, lazy } from "../../system/values.ts";
import type { LoadedConfig } from "../loaded-config.ts";
import { settingsFactOf } from "../records.ts";
import type { RunHistory } from "../run-history.ts";
import { Checkout } from "./checkout.ts";
import { type AnchoredScript, anchored, placed } from "./coverage.ts";
import { DECLARED, SHARED_FACTS, factsForReuse } from "./facts.ts";
import { type Circumstances, FAILED_LAST_TIME, differenceBetween, keptPartOf, whyUnfit } from "./fitness.ts";
import { Judge } from "./judge.ts";
import { type Entry, type Pass, ResultStore } from "./result-store.ts";

interface Ran {
  outcome: FileOutcome;
  at: number;
  /** As JSON, since adding up changes the counters, and many files have the same. */
  coverage: string[] | undefined;
}

const fact = (name: string): Input => ({ kind: "fact", name, fingerprint: UNKNOWN });

export class Reuse {
  readonly judge: Judge;
  /** Where `--reuse=verify` has found a result that would have been wrong. */
  readonly errors: NamedFailure[] = [];
  readonly #store: ResultStore;
  readonly #present: Present;
  readonly #circumstances: Circumstances;
  readonly #reasons = new Map<ProjectTarget, string>();
  readonly #reusable = new Map<ProjectTarget, FileOutcome>();
  readonly #ran = new Map<ProjectTarget, Ran>();
  readonly #texts = new Map<string, string>();
  readonly #anchored = new Map<string, AnchoredScript | null>();
  readonly #placed = new Map<AnchoredScript, string | undefined>();
  readonly #fingerprinted = new Map<Input, Input>();

  private constructor(
    private readonly config: LoadedConfig,
    shared: Input[],
  ) {
    const { root, variables, coverage } = config.options;
    const checkout = new Checkout(root);
    const facts = factsForReuse(config, shared, checkout);
    const types = lazy(() => typesIn(root));
    this.#present = new Present(
      variables,
      { get: (name) => (name === TYPES ? types() : facts.get(name)) },
      checkout.withoutMentions,
    );
    this.#circumstances = { root, hasDeclaredInputs: facts.has(DECLARED), collectsCoverage: coverage.enabled! };
    this.judge = new Judge(root, this.#present);
    this.#store = new ResultStore(root, checkout);
    this.#store.read();
  }

  /** To call once the global set-up has run, as it may write what tests read. */
  static async open(config: LoadedConfig): Promise<Reuse> {
    return new Reuse(config, (await config.sharedInputs.gather()).inputs);
  }

  #keyOf({ file, project }: ProjectTarget): string {
    return keyOf(relativeTo(this.config.options.root, file), project.label);
  }

  entryOf(target: ProjectTarget): Entry | undefined {
    return this.#store.of(this.#keyOf(target));
  }

  async #coverageOf(project: Project, { coverage }: Pass): Promise<ScriptCoverage[] | undefined> {
    if (!coverage) return undefined;
    for (const script of coverage.filter((each) => !this.#placed.has(each))) {
      const module = await this.judge.modules.of(project, { id: script.url, variant: script.variant });
      this.#placed.set(script, JSON.stringify((module && placed(script, module)) ?? undefined));
    }
    const texts = coverage.map((script) => this.#placed.get(script));
    return texts.includes(undefined) ? undefined : texts.map((text) => JSON.parse(text!));
  }

  /** The outcome to reuse, or why the file has to run. */
  async #decide(target: ProjectTarget, history: RunHistory, needsInputs: boolean): Promise<FileOutcome | string> {
    const { project } = target;
    const entry = this.entryOf(target);
    if (project.handOver) return `it ${BLIND_SPOTS.handed}`;
    if (!entry) return "it has no earlier result";
    const { outcome, at } = entry;
    if (typeof outcome === "string") return outcome;
    // That may have been in a run that kept no results.
    if (history.of(target)?.hasFailed) return FAILED_LAST_TIME;
    const age = Date.now() - at;
    if (age < 0 || age >= this.config.options.reuseMaxAge) return "its result has expired";
    const change = await this.judge.changeSince(project, entry);
    if (change) return change;
    const { collectsCoverage } = this.#circumstances;
    const coverage = collectsCoverage ? await this.#coverageOf(project, outcome) : undefined;
    if (collectsCoverage && !coverage) return "its result has no coverage";
    const isDeclared = entry.usage.inputs.some(({ name }) => name === DECLARED);
    return {
      result: { ...outcome.result, reused: true },
      warnings: outcome.warnings,
      isComplete: true,
      coverage,
      inputs: {
        inputs: needsInputs ? await this.judge.inputsOf(project, entry) : [],
        blindSpots: isDeclared ? ["program"] : [],
        writes: [],
      },
    };
  }

  /** The outcomes of the files that need not run. `needsInputs` gives them their records, for a workspace that stays open. */
  async plan(
    targets: ProjectTarget[],
    history: RunHistory,
    needsInputs: boolean,
  ): Promise<Map<ProjectTarget, FileOutcome>> {
    for (const target of targets) {
      const decision = await this.#decide(target, history, needsInputs);
      if (typeof decision === "string") this.#reasons.set(target, decision);
      else this.#reusable.set(target, decision);
    }
    // Without isolation a file may count on what others have done.
    const running = new Set([...this.#reasons.keys()].map(({ project }) => project));
    for (const target of this.#reusable.keys()) {
      if (target.project.settings.isolate !== "none" || !running.has(target.project)) continue;
      this.#reasons.set(target, "it shares its modules with a file that has to run");
      this.#reusable.delete(target);
    }
    return this.config.options.reuse === "verify" ? new Map() : this.#reusable;
  }

  #verify(target: ProjectTarget, { result }: FileOutcome): void {
    const kept = this.#reusable.get(target);
    const difference = kept && differenceBetween(kept.result, result);
    if (!difference) return;
    const text = `${result.file} would have been reused as it passed before, but ${difference}. It depends on something that no record holds, such as the clock, chance or another file's work.`;
    this.errors.push({
      names: ["--reuse=verify"],
      failure: plainFailure("error", "A wrong result would have been reused", text),
    });
  }

  /** Takes note of a file that has run, and tells in its result why. */
  add(target: ProjectTarget, outcome: FileOutcome, isWhole: boolean): void {
    const { result, coverage } = outcome;
    result.ranBecause = this.#reasons.get(target);
    if (!isWhole || target.project.handOver) return;
    this.#verify(target, outcome);
    const texts = coverage?.map((script) => JSON.stringify(script));
    this.#ran.set(target, {
      outcome: { ...outcome, coverage: undefined },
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
        const module = await this.judge.modules.of(project, { id: script.url, variant: script.variant });
        this.#anchored.set(key, module && anchored(script, module));
      }
      scripts.push(this.#anchored.get(key)!);
    }
    return scripts.includes(null) ? undefined : (scripts as AnchoredScript[]);
  }

  /** In the form in which they are stored: spelled out, fingerprinted and stamped. */
  #completed(inputs: Input[]): Input[] {
    const complete = (input: Input): Input => {
      if (!isPathKind(input.kind)) return { ...input, fingerprint: this.#present.fingerprintOf(input) };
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
  async keep(hasErrors: boolean): Promise<void> {
    const { inputs, blindSpots: all } =
      this.#ran.size > 0 ? await this.config.sharedInputs.gather() : { inputs: [], blindSpots: [] };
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
      const facts = [settingsFactOf(project), ...(spots.length > 0 ? [DECLARED] : [])].map(fact);
      const unfit = whyUnfit(outcome, blindSpots, this.#circumstances);
      this.#store.set(this.#keyOf(target), {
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
    this.#store.save(this.judge.hasStamped);
  }
}
