// The experiments on one failure, in order. Each finding is written down at once, as time may run out after it.
import { hideSecrets } from "../explain/secrets/hide.ts";
import type { Diagnosis } from "../runner/findings.ts";
import { toPosix } from "../system/files.ts";
import { counted } from "../system/words.ts";
import { NoCopy } from "./copy/pace.ts";
import type { History } from "./history.ts";
import { type RanFile, Stopped } from "./lab.ts";
import { LookBack, type Since } from "./look-back.ts";
import { contextsOf, earlierTests, findPolluter } from "./polluter.ts";
import type { Predecessor, Subject } from "./subject.ts";
import { type Tries, tryOften } from "./tries.ts";

const TRIES_FOR_VARIABLES = 6;
/** In the others, no code of the test was there to be watched. */
const CAN_BE_WATCHED = /^(?:error|assertion|check|panic|load|timeout)$/;

export interface Circumstances {
  run: RanFile[];
  /** The other tests that failed in the same way. */
  others: Subject[];
  since: Since | undefined;
  history(): Promise<History | undefined>;
  onStep(step: string): void;
}

export class Investigation {
  /** What it is at, as in "before finding…". */
  step = "";
  /** Those that it loads, and first those in the stack of its failure. */
  #packages: string[] = [];

  constructor(
    private readonly subject: Subject,
    private readonly found: Diagnosis,
    private readonly circumstances: Circumstances,
  ) {}

  #begin(step: string): void {
    this.circumstances.onStep((this.step = step));
  }

  /** Returns whether the tries were clear. */
  #noteKind(tries: Tries, isInContext?: boolean): boolean {
    const isSteady = tries.of("passes", "does not run") === 0 && tries.of("fails") > 0;
    if (!isSteady && !tries.isMixed) return false;
    this.found.kind = { name: isSteady ? "always" : "flaky", failed: tries.failed, tries: tries.count, isInContext };
    if (this.subject.test?.status === "passed") this.found.kind.isFirstAttempt = true;
    return true;
  }

  async #findPolluter(): Promise<Predecessor[] | undefined> {
    const { subject, found } = this;
    this.#begin("finding what breaks it");
    const contexts = contextsOf(subject, this.circumstances.run);
    for (const context of contexts) {
      if ((await subject.after(context)).outcome !== "fails") continue;
      const blamed = await findPolluter(subject, context);
      if (blamed) return ((found.polluter = blamed.polluter), blamed.culprits);
      const [alone, tries] = [await tryOften(subject, []), await tryOften(subject, context)];
      if (alone.isMixed) return (this.#noteKind(alone), []);
      if (tries.isMixed) return (this.#noteKind(tries, true), context);
      found.notes.push("Could not tell what breaks it: the same tests did not always give the same result.");
      return undefined;
    }
    found.notes.push(
      `Could not tell why it failed${contexts.length > 0 ? ": it also passes after what ran before it" : ""}. It may fail rarely, or depend on timing or on something outside the tests.`,
    );
    return undefined;
  }

  /** Gives what must run before it for it to fail, or nothing if it did not fail again. */
  async #reproduce(): Promise<Predecessor[] | undefined> {
    const { subject, found } = this;
    this.#begin("trying it again");
    const alone = await tryOften(subject, []);
    const context = earlierTests(subject);
    // Without what earlier tests set up, it may fail on the same line for another reason.
    const isOtherFailure =
      context.length > 0 &&
      alone.failed === alone.count &&
      !alone.trials.some(({ isExact }) => isExact) &&
      (await subject.after(context)).isExact;
    if (!isOtherFailure && this.#noteKind(alone)) return [];
    if (alone.of("passes") === alone.count) {
      found.kind = { name: "passes-alone", failed: 0, tries: alone.count };
      return this.#findPolluter();
    }
    // It needs what earlier tests set up.
    if (context.length > 0 && this.#noteKind(await tryOften(subject, context), true)) return context;
    const other = alone.trials.find(({ outcome }) => outcome === "fails otherwise")?.failures[0];
    const more = counted(alone.count, "more try", "more tries");
    found.notes.push(
      other
        ? `Could not tell why it failed: it failed in another way in ${more}, with: ${hideSecrets(other.summary)}`
        : `Could not tell why it failed: it did not run in ${more}.`,
    );
    return undefined;
  }

  async #watch(context: Predecessor[]): Promise<void> {
    const { subject, found } = this;
    const { location, kind, stack } = subject.failure;
    const isInStack = (name: string): number =>
      Number(stack.some(({ file }) => toPosix(file).includes(`/node_modules/${name}/`)));
    this.#begin(kind === "timeout" ? "finding where it stands" : "reading its variables");
    for (let tries = found.kind?.name === "flaky" ? TRIES_FOR_VARIABLES : 1; tries > 0; tries--) {
      const probe = { variablesAt: location ?? ("anywhere" as const), followsAwaits: kind === "timeout" };
      const { outcome, observations } = await subject.after(context, probe);
      if (outcome !== "fails") continue;
      const { frames, caught, standstill, packages = [] } = observations;
      this.#packages = packages.toSorted((a, b) => isInStack(b) - isInStack(a));
      return void Object.assign(found, { frames, standstill }, caught?.length && { caught });
    }
  }

  async #lookBack(context: Predecessor[], history: History): Promise<void> {
    const { subject, found } = this;
    const { since, others } = this.circumstances;
    const lookBack = new LookBack(subject, context, history, found, this.#packages);
    this.#begin("finding the change that breaks it");
    try {
      await (since ? lookBack.since(since) : lookBack.unaided());
      found.notes.push(...((await lookBack.search?.notesOn(others)) ?? []));
    } catch (error) {
      if (error instanceof NoCopy)
        found.notes.push(`The search for the change that breaks it was skipped: ${error.message}`);
      else if (!(error instanceof Stopped && found.change)) throw error;
    }
  }

  async run(): Promise<void> {
    const { subject, found, circumstances } = this;
    const context = await this.#reproduce();
    if (!context) return;
    if (CAN_BE_WATCHED.test(subject.failure.kind)) await this.#watch(context);
    const history = found.kind?.name === "flaky" ? undefined : await circumstances.history();
    if (history) await this.#lookBack(context, history);
  }
}
