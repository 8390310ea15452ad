// `--reuse` for one run: which files need not run, and what is kept of those that do.
import { plainFailure } from "../../explain/failure.ts";
import { Present } from "../../inputs/present.ts";
import { BLIND_SPOTS, type Input } from "../../inputs/record.ts";
import type { Project, ProjectTarget } from "../../project/projects.ts";
import { TYPES, typesIn } from "../../project/typed-sources.ts";
import type { NamedFailure, RunEvent } from "../../runner/events.ts";
import type { FileOutcome } from "../../runner/file-job.ts";
import { keyOf } from "../../runner/project.ts";
import type { ScriptCoverage } from "../../runner/protocol.ts";
import { relativeTo } from "../../system/files.ts";
import { lazy } from "../../system/values.ts";
import type { LoadedConfig } from "../loaded-config.ts";
import type { RunHistory } from "../run-history.ts";
import { Checkout } from "./checkout.ts";
import { type AnchoredScript, placed } from "./coverage.ts";
import { DECLARED, factsForReuse } from "./facts.ts";
import { type Circumstances, FAILED_LAST_TIME, differenceBetween } from "./fitness.ts";
import { Judge } from "./judge.ts";
import { Keeper } from "./keeper.ts";
import { type Entry, type Pass, ResultStore } from "./result-store.ts";

const ASKED_FOR = "a filter on tests, another flag or a key asked for a run";

export class Reuse {
  readonly judge: Judge;
  /** Where `--reuse=verify` has found a result that would have been wrong. */
  readonly errors: NamedFailure[] = [];
  readonly #store: ResultStore;
  readonly #keeper: Keeper;
  readonly #circumstances: Circumstances;
  readonly #reasons = new Map<ProjectTarget, string>();
  readonly #reusable = new Map<ProjectTarget, FileOutcome>();
  readonly #placed = new Map<AnchoredScript, string | undefined>();

  private constructor(
    private readonly config: LoadedConfig,
    shared: Input[],
  ) {
    const { root, variables, coverage } = config.options;
    const checkout = new Checkout(root);
    const facts = factsForReuse(config, shared, checkout);
    const types = lazy(() => typesIn(root));
    const present = new Present(
      variables,
      { get: (name) => (name === TYPES ? types() : facts.get(name)) },
      checkout.withoutMentions,
    );
    this.#circumstances = { root, hasDeclaredInputs: facts.has(DECLARED), collectsCoverage: coverage.enabled! };
    this.judge = new Judge(root, present);
    this.#keeper = new Keeper(config, present, this.judge.modules, this.#circumstances, checkout);
    this.#store = new ResultStore(root, checkout);
    this.#store.read();
  }

  /** To call once the global set-up has run, as it may write what tests read. */
  static async open(config: LoadedConfig): Promise<Reuse> {
    return new Reuse(config, (await config.sharedInputs.fixed()).inputs);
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
    const { result } = outcome;
    result.ranBecause = this.#reusable.has(target)
      ? undefined
      : (this.#reasons.get(target) ?? (this.config.options.reuse ? ASKED_FOR : undefined));
    if (!isWhole || target.project.handOver) return;
    this.#verify(target, outcome);
    this.#keeper.add(target, outcome);
  }

  /** `hasErrors` says that the run has failed outside its files, for which any of them may be to blame. */
  async keep(hasErrors: boolean): Promise<void> {
    for (const [target, entry] of await this.#keeper.entries(hasErrors)) this.#store.set(this.#keyOf(target), entry);
    this.#store.save(this.judge.hasStamped);
  }
}

/** What reporters hear of a file that does not run. */
export function* eventsOfReused({ result, warnings = [] }: FileOutcome, reportsTests: boolean): Generator<RunEvent> {
  const place = { file: result.file, project: result.project };
  yield { type: "file-started", ...place };
  for (const test of reportsTests ? result.tests : []) {
    if (test.status === "passed") yield { type: "test-started", ...place, id: test.id!, names: test.names, attempt: 0 };
    yield { type: "test-finished", ...place, result: test };
  }
  for (const message of warnings) yield { type: "warning", message };
  yield { type: "file-finished", result };
}
