// Cases as the page lists them.
import { createHash } from "node:crypto";
import path from "node:path";
import { plainFailure } from "../../explain/failure.ts";
import { oneLine, shorten } from "../../explain/text.ts";
import type { Culprit } from "../../runner/findings.ts";
import { isFlaky } from "../../runner/verdict.ts";
import { type Case, failuresOf } from "../cases.ts";
import { commandLine } from "../rerun.ts";
import type { Entry, State } from "./model.ts";
import type { Texts } from "./texts.ts";

const ID_LENGTH = 12;
const MAX_SUMMARY_LENGTH = 300;
/** An attempt has no failure of its own when only a subtest failed. */
const FAILED_SUBTEST = plainFailure("error", "Failed", "A subtest failed.");

const REUSED = "Reused from an earlier run";

const idOf = ({ project, file, names }: Pick<Case, "project" | "file" | "names">): string =>
  createHash("sha256")
    .update(JSON.stringify([project, file, names]))
    .digest("hex")
    .slice(0, ID_LENGTH);

const stateOf = (each: Case): State => (each.isTest ? (isFlaky(each) ? "flaky" : each.status) : "error");

const unlessEmpty = <T>(items: T[]): T[] | undefined => (items.length > 0 ? items : undefined);

/** The names under which the runner reports what failed before any test was known. */
const isAboutLoading = ({ isTest, names }: Case): boolean => !isTest && names.join() === "loading";

const isInSameFile = (a: Pick<Case, "project" | "file">, b: Case): boolean =>
  a.project === b.project && a.file === b.file;

export class Entries {
  readonly #uses = new Map<string, number>();
  readonly #ids: Map<Case, string>;
  readonly #errors: Case[];

  constructor(
    private readonly cases: Case[],
    private readonly texts: Texts,
    private readonly root: string,
  ) {
    this.#ids = new Map(cases.map((each) => [each, this.#uniqueId(each)]));
    this.#errors = cases.filter(({ isTest }) => !isTest);
  }

  #idOfCulprit(culprit: Culprit): string | [] {
    const found = this.cases.find(
      (each) => isInSameFile(culprit, each) && (culprit.id ? each.id === culprit.id : idOf(each) === idOf(culprit)),
    );
    return found ? this.#ids.get(found)! : [];
  }

  /** The error of the outermost suite around it, which is the one that kept it from running. */
  #errorBehind(test: Case): string | undefined {
    const [error] = this.#errors
      .filter((each) => isInSameFile(test, each) && test.failedThrough!.endsWith(each.names.at(-1)!))
      .filter(({ names }) => names.slice(0, -1).every((name, index) => name === test.names[index]))
      .toSorted((a, b) => a.names.length - b.names.length);
    return error && this.#ids.get(error);
  }

  /** Tests may share their full name. */
  #uniqueId(each: Case): string {
    const id = idOf(each);
    const uses = (this.#uses.get(id) ?? 0) + 1;
    this.#uses.set(id, uses);
    return uses === 1 ? id : `${id}-${uses}`;
  }

  create(each: Case, file: number, cause: number | undefined): Entry {
    const { texts } = this;
    const { location, diagnosis } = each;
    const failures = failuresOf(each);
    const attempts = each.retries.map((attempt) => unlessEmpty(attempt) ?? [FAILED_SUBTEST]);
    const summary = (failures[0] ?? attempts[0]?.[0])?.summary ?? each.skipReason ?? (each.reused && REUSED);
    return {
      id: this.#ids.get(each)!,
      file,
      names: (isAboutLoading(each) ? [`${path.basename(each.file)} failed to load`] : each.names).map(oneLine),
      state: stateOf(each),
      durationMs: Math.round(each.durationMs * 10) / 10,
      line: location?.file === path.resolve(this.root, each.file) ? location.line : undefined,
      tags: unlessEmpty(each.tags.map(oneLine)),
      summary: summary && oneLine(shorten(summary, MAX_SUMMARY_LENGTH)),
      repeats: each.repeats,
      failure: failures.length > 0 ? texts.failures(failures) : undefined,
      attempts: unlessEmpty(attempts.map((attempt) => texts.failures(attempt))),
      output: texts.output(each.output),
      diagnosis: diagnosis && texts.diagnosis(diagnosis, each.rerun),
      polluters: diagnosis?.polluter?.culprits.flatMap((culprit) => this.#idOfCulprit(culprit)),
      reproduce: diagnosis?.polluter && commandLine(diagnosis.polluter.command, each.rerun),
      through: each.failedThrough && this.#errorBehind(each),
      cause,
      rerun: failures.length + attempts.length > 0 ? texts.rerunCommand(each) : undefined,
    };
  }
}
