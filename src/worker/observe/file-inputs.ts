// Records all that a test file uses.
import type * as ChildProcesses from "node:child_process";
import { observeFiles, pathOf } from "../../inputs/observe-files.ts";
import { observePeers, observePrograms } from "../../inputs/observe-outsiders.ts";
import { keepViewsCloneable, observedVariables } from "../../inputs/observe-variables.ts";
import type { Input, Recording } from "../../inputs/record.ts";
import { type Observer, Recorder } from "../../inputs/recorder.ts";
import { InputTable } from "../../inputs/table.ts";
import { UsageTable } from "../../inputs/usage.ts";
import { Module } from "../../loader/commonjs.ts";
import type { Loader } from "../../loader/loader.ts";
import { ModuleInputs } from "../../loader/module-inputs.ts";
import type { SentRecording, SentUsage } from "../../runner/protocol.ts";
import { isOwnFile } from "../../system/call-site.ts";
import { isDependency, isFile } from "../../system/files.ts";
import { peek } from "../../system/values.ts";
import { wrapMethod } from "../../system/internals.ts";
import type { Amend } from "../isolate/irreversible.ts";
import { mentionsOf } from "./mentions.ts";
import { ModuleUses, hideMarksIn } from "./module-use.ts";

/** These built-in modules reach files or peers without passing through anything that is observed. */
const OUT_OF_SIGHT = { sqlite: "native", wasi: "native", dgram: "peer" } as const;

/** These functions of `os` read variables without passing through `process.env`. */
const VARIABLES_OF_OS = { tmpdir: ["TMPDIR", "TMP", "TEMP"], homedir: ["HOME", "USERPROFILE"] };

export class FileInputs {
  readonly recorder: Recorder;
  readonly #uses: ModuleUses;
  readonly #usageTable = new UsageTable();
  readonly #modules: ModuleInputs;
  readonly #table = new InputTable();
  readonly #observed = new Set<unknown>();
  #settledDiskVersion = 0;

  readonly #fileObserver: Pick<Observer, "noteRead" | "noteWrite"> = {
    noteRead: (kind, file) => this.recorder.noteRead(kind, file),
    noteWrite: (kind, file) => {
      this.loader.compiler.diskVersion++;
      this.recorder.noteWrite(kind, file);
    },
  };

  /** Changes the process, so it comes before that is taken as clean. */
  constructor(private readonly loader: Loader) {
    const recorder = (this.recorder = new Recorder(loader.compiler.marksCalls));
    this.#uses = new ModuleUses(loader.compiler);
    hideMarksIn(globalThis, loader.compiler);
    this.#modules = new ModuleInputs(loader.compiler, loader.resolver);
    process.env = observedVariables(process.env, recorder);
    keepViewsCloneable(globalThis, "structuredClone", recorder);
    keepViewsCloneable(MessagePort.prototype, "postMessage", recorder);
    observePeers(recorder);
    wrapMethod(process, "loadEnvFile", (load) => (file: unknown) => {
      recorder.noteRead("content", pathOf(file ?? ".env") ?? "");
      return load(file);
    });
  }

  /** Called before a built-in module reaches a test. */
  observeBuiltin(name: string, exports: unknown, amend: Amend): void {
    if (Object.hasOwn(OUT_OF_SIGHT, name)) this.recorder.noteBlindSpot(OUT_OF_SIGHT[name as keyof typeof OUT_OF_SIGHT]);
    if (this.#observed.has(exports)) return;
    this.#observed.add(exports);
    if (name === "fs") this.observeBuiltin("fs/promises", peek(exports, "promises"), amend);
    if (name === "fs" || name === "fs/promises")
      amend(exports, () => observeFiles(exports as object, this.#fileObserver));
    if (name === "os") amend(exports, () => this.#observeOs(exports as object));
    if (name !== "child_process") return;
    amend(exports, () =>
      observePrograms(exports as typeof ChildProcesses, () => {
        this.recorder.noteBlindSpot("program");
        this.loader.compiler.diskVersion++;
      }),
    );
  }

  #observeOs(os: object): void {
    for (const [method, names] of Object.entries(VARIABLES_OF_OS))
      wrapMethod(os, method, (read) => () => (names.forEach((name) => this.recorder.noteVariable(name)), read()));
  }

  begin(): void {
    this.#modules.begin();
    this.loader.compiler.hasToolFault = false;
  }

  /** The project's modules that Node has loaded for the worker as a whole, such as a Jest environment. */
  #lastingModules(): Input[] {
    if (!this.loader.options.leavesRequireAlone) return [];
    const files = Object.keys(Module._cache).filter((file) => !isDependency(file) && !isOwnFile(file));
    return files.map((file) => this.#modules.inputAt("setting", file));
  }

  /** `byFunction` are the files whose text is left out. */
  #foundAfterwards(byFunction?: ReadonlyMap<string, unknown>): Input[][] {
    const { files, barrels } = this.loader;
    const found = [...this.#modules.of(files, byFunction), [...barrels.inputs, ...this.#lastingModules()]];
    return this.recorder.hasWritten ? [this.recorder.withoutOwn(found.flat())] : found;
  }

  #usage({ inputs }: Recording, keeps: boolean): SentUsage {
    const { changes } = this.recorder;
    const uses = this.#uses.take(this.loader.files, keeps);
    const modules = [...uses.values()]
      .flat()
      .filter(({ version }) => this.recorder.withoutOwn(version.sources.slice(0, 1)).length > 0);
    const usage = { inputs: typeof changes === "string" ? inputs : [...inputs, ...changes], modules };
    return {
      packed: this.#usageTable.pack(usage, this.#foundAfterwards(uses)),
      rows: this.#usageTable.takeRows(),
      leftChanged: typeof changes === "string" ? changes : undefined,
    };
  }

  #complete(): Recording {
    const { recorder } = this;
    const { files, compiler, hooks, hasMissedModule } = this.loader;
    if (hasMissedModule || compiler.hasToolFault) recorder.noteBlindSpot("load");
    if (hooks.appliesTo("import")) recorder.noteBlindSpot("thread");
    for (const file of files) if (file.endsWith(".node")) recorder.noteBlindSpot("native");
    const { inspected, hasCopiedVariables } = recorder;
    const mentions = hasCopiedVariables || inspected.length > 0 ? mentionsOf(this.loader) : [];
    if (hasCopiedVariables)
      for (const name of mentions.flatMap(({ variables }) => variables)) recorder.noteVariable(name);
    if (mentions.some(({ readsFileTimes }) => readsFileTimes))
      for (const file of inspected) if (!isDependency(file) && isFile(file)) recorder.noteRead("times", file);
    return recorder.complete();
  }

  /** Without isolation a file finds what the earlier ones have read, so `keeps` makes that a part of the next record. */
  take(keeps: boolean): SentRecording {
    const { recorder } = this;
    const { compiler } = this.loader;
    const recording = this.#complete();
    const packed = this.#table.pack(recording, this.#foundAfterwards());
    const usage = compiler.marksCalls ? this.#usage(recording, keeps) : undefined;
    const mayHaveWritten = recorder.hasWritten || recorder.isBlindTo("program", "thread");
    if (mayHaveWritten || compiler.diskVersion !== this.#settledDiskVersion) compiler.doubtDisk();
    this.#settledDiskVersion = compiler.diskVersion;
    if (!keeps) recorder.reset();
    return { ...packed, rows: this.#table.takeRows(), usage };
  }
}
