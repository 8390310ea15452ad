// What a project's tools have answered in earlier runs. It counts for as long as all that they read is as it was.
import { spawnSync } from "node:child_process";
import os from "node:os";
import path from "node:path";
import type * as V8 from "node:v8";
import { differenceFrom, whyAffected } from "../../../inputs/affects.ts";
import { DiskView } from "../../../inputs/fingerprint.ts";
import { Present, transientVariablesIn } from "../../../inputs/present.ts";
import { type Input, type Recording, UNKNOWN, isPathKind, keyOfInput } from "../../../inputs/record.ts";
import { stampIfSettled } from "../../../inputs/stamps.ts";
import { InputTable, type Packed, type Row } from "../../../inputs/table.ts";
import type { Context } from "../../../project/definition.ts";
import { TYPES, typesIn } from "../../../project/typed-sources.ts";
import { boot } from "../../../system/bundles.ts";
import { readCache, writeCache } from "../../../system/cache.ts";
import { wallClock } from "../../../system/clock.ts";
import { isDependency, isScript, readTextIfPresent } from "../../../system/files.ts";
import { lazy } from "../../../system/values.ts";
import type { HostRecording } from "./protocol.ts";

const v8 = lazy(() => boot.requireOwn<typeof V8>("node:v8"));

const COMMIT = "the commit";
/** Native code reads it, unseen. */
const SWC_SETTINGS = ".swcrc";

export interface Answer<T = unknown> {
  value: T;
  /** The first is the module that was asked about. */
  inputs: Input[];
}

interface Head {
  /** Ties the answers to it, as two runs may write at once. */
  token: string;
  rows: Row[];
  writes: Recording["writes"];
  checksTypes: boolean;
  /** Set if the configuration took long to resolve. */
  opening: { value: unknown } | undefined;
}

type StoredAnswers = [rows: Row[], answers: [key: string, value: unknown, inputs: Packed][]];

const inputsOf = (rows: Row[]): Input[] =>
  rows.map(([kind, name, fingerprint, stamp]) => ({ kind, name, fingerprint, stamp }));

const variablesNamedIn = (files: string[]): Input[] =>
  files
    .filter((file) => isScript(file) && !isDependency(file))
    .flatMap((file) => transientVariablesIn(readTextIfPresent(file) ?? ""))
    .map((name) => ({ kind: "variable", name, fingerprint: UNKNOWN }));

export class ToolMemory {
  readonly #key: string;
  readonly #input: string;
  readonly #disk = new DiskView(wallClock());
  readonly #types = lazy(() => typesIn(this.context.cwd));
  #present: Present;
  #change: ReturnType<typeof differenceFrom>;
  #held = new Map<Input, boolean>();
  #hasLearned = false;
  #checksTypes = false;
  /** The answers of a type checker are kept under the types that it began with. */
  #hasTypesChanged = false;

  /** Unset if there is none, or if what the tools had read has changed. */
  readonly #head = lazy((): (Head & { inputs: Input[] }) | undefined => {
    const bytes = readCache(this.#key, this.#input);
    const head = bytes && (v8().deserialize(bytes) as Head);
    if (!head) return undefined;
    const inputs = inputsOf(head.rows);
    const left = head.writes.map(([name, fingerprint]): Input => ({ kind: "content", name, fingerprint }));
    return this.#holds([...inputs, ...left]) ? { ...head, inputs } : undefined;
  });

  readonly #answers = lazy((): Map<string, Answer> => {
    const head = this.#head();
    const bytes = head && readCache(`${this.#key}-answers`, this.#tokenOf(head));
    const [rows, answers] = bytes ? (v8().deserialize(bytes) as StoredAnswers) : [[], []];
    const table = new InputTable();
    table.addRows(rows);
    return new Map(answers.map(([key, value, packed]) => [key, { value, inputs: table.unpack(packed).inputs }]));
  });

  /** `opening` is what the tools are started with. */
  constructor(
    tool: string,
    opening: unknown,
    private readonly context: Context,
    private readonly variables: NodeJS.ProcessEnv,
  ) {
    this.#key = `${context.cwd}/${JSON.stringify(opening)}/${tool}`;
    this.#input = JSON.stringify([
      process.version,
      process.execArgv,
      context.nodeFlags,
      variables.NODE_OPTIONS,
      os.availableParallelism(),
    ]);
    this.#present = this.#createPresent();
    this.#change = differenceFrom(this.#present);
  }

  #createPresent(): Present {
    const commit = lazy(() => String(spawnSync("git", ["rev-parse", "HEAD"], { cwd: this.context.cwd }).stdout));
    return new Present(this.variables, { get: (name) => (name === COMMIT ? commit() : undefined) });
  }

  #tokenOf({ token, checksTypes }: Pick<Head, "token" | "checksTypes">): string {
    return checksTypes ? token + this.#types() : token;
  }

  #holds(inputs: Input[]): boolean {
    const alters = (input: Input): boolean => {
      if (!this.#held.has(input)) this.#held.set(input, !this.#change.alters(input));
      return !this.#held.get(input);
    };
    return whyAffected({ inputs, blindSpots: [] }, { alters, mayHideIn: () => false }) === undefined;
  }

  get opening(): Head["opening"] {
    return this.#head()?.opening;
  }

  /** What the tools had read for all modules when they gave the answers that still count. */
  get shared(): Recording | undefined {
    const head = this.#head();
    // The run has variables of its own to hold them against.
    const inputs = head?.inputs
      .filter(({ name }) => name !== COMMIT)
      .map((input) => (isPathKind(input.kind) ? input : { ...input, fingerprint: UNKNOWN }));
    return inputs && { inputs, writes: head!.writes, blindSpots: [] };
  }

  recall<T>(key: string): Answer<T> | undefined {
    const answer = this.#answers().get(key) as Answer<T> | undefined;
    // A test may have written the module since it was last looked at.
    return answer && new Present().holds(answer.inputs[0]!) && this.#holds(answer.inputs) ? answer : undefined;
  }

  learn(key: string, answer: Answer): void {
    this.#answers().set(key, answer);
    this.#hasLearned = true;
  }

  /** Files may have changed. */
  doubt(): void {
    [this.#present, this.#held] = [this.#createPresent(), new Map()];
    this.#change = differenceFrom(this.#present);
    this.#hasTypesChanged = true;
    if (this.#checksTypes || this.#head()?.checksTypes) this.#answers().clear();
  }

  #completed(inputs: Input[]): Input[] {
    for (const input of inputs) if (input.stamp === undefined) stampIfSettled(input);
    return inputs;
  }

  #packedAnswers(): StoredAnswers {
    const table = new InputTable();
    // Those of files that have changed or gone would pile up.
    const current = [...this.#answers()].filter(([, { inputs }]) => this.#present.holds(inputs[0]!));
    this.#completed(
      [...new Set(current.flatMap(([, { inputs }]) => inputs))].filter((each) => this.#present.holds(each)),
    );
    const answers = current.map(([key, { value, inputs }]): StoredAnswers[1][number] => [
      key,
      value,
      table.pack({ inputs, blindSpots: [] }),
    ]);
    return [table.takeRows(), answers];
  }

  /** `live` is what the tools have read in this run, and `files` are more that the configuration was made from. */
  keep(live: HostRecording, files: string[], opening: Head["opening"]): void {
    const before = this.#head();
    const checksTypes = (this.#checksTypes =
      live.inputs.some(({ name }) => name === TYPES) || before?.checksTypes === true);
    if (checksTypes && this.#hasTypesChanged) return this.#answers().clear();
    if (live.blindSpots.some((spot) => spot !== "opening")) return;
    const kept = live.hasServer || live.blindSpots.includes("opening") ? undefined : (opening ?? before?.opening);
    if (!this.#hasLearned && (kept === undefined || before?.opening !== undefined)) return;
    const writes = [...new Map([...(before?.writes ?? []), ...live.writes])];
    const written = new Set(writes.map(([file]) => file));
    const found = [
      ...[...files, path.join(this.context.cwd, SWC_SETTINGS)].map((file) => this.#disk.inputAt("setting", file)),
      ...(live.hasAskedGit ? [{ kind: "fact", name: COMMIT, fingerprint: UNKNOWN } as const] : []),
      ...live.inputs,
      ...variablesNamedIn([...files, ...live.inputs.flatMap(({ kind, name }) => (kind === "setting" ? name : []))]),
    ].map((input) => (isPathKind(input.kind) ? input : { ...input, fingerprint: this.#present.fingerprintOf(input) }));
    const inputs = new Map([...found, ...(before?.inputs ?? [])].map((input) => [keyOfInput(input), input]));
    const table = new InputTable();
    table.pack({
      inputs: this.#completed([...inputs.values()].filter(({ name }) => !written.has(name))),
      blindSpots: [],
    });
    const head: Head = {
      token: String(Math.random()),
      rows: table.takeRows(),
      writes,
      checksTypes,
      opening: kept,
    };
    writeCache(`${this.#key}-answers`, this.#tokenOf(head), v8().serialize(this.#packedAnswers()));
    writeCache(this.#key, this.#input, v8().serialize(head));
    this.#hasLearned = false;
  }
}
