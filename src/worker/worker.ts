// A worker's life: set up once, then take file after file until it is no longer fit to.
import fs from "node:fs";
import { forgetMismatches } from "../assert/last-comparison.ts";
import { installRewriteRuntime } from "../assert/rewrite-runtime.ts";
import { describeThrown } from "../explain/thrown.ts";
import { Module } from "../loader/commonjs.ts";
import { inheritanceFlags } from "../loader/inherited.ts";
import { Loader } from "../loader/loader.ts";
import { FILE_ACCESS } from "../loader/static-graph.ts";
import { setRootScope } from "../panic/scope.ts";
import { catchStrayErrors } from "../panic/stray-errors.ts";
import { threadHost } from "../panic/thread.ts";
import { boot } from "../system/bundles.ts";
import { cacheFolder } from "../system/cache.ts";
import { now } from "../system/clock.ts";

import { stopwatch, useStopwatch } from "../system/stopwatch.ts";
import { wrapMethod } from "../system/internals.ts";
import { lazy, peek } from "../system/values.ts";
import type { FileTask, WorkerTask } from "../runner/protocol.ts";

import { captureOutput, endOutput } from "./observe/capture.ts";
import { passLoaderOn } from "./children.ts";
import { observe } from "./experiments/experiment.ts";
import type { Adapter, Adapters } from "./adapter.ts";
import { FileInputs } from "./observe/file-inputs.ts";
import { unmarkedCoverage } from "./observe/module-use.ts";
import { exitSteps } from "./run/exit-listeners.ts";
import { FileContext, currentFile, currentFileIfAny, isAbandon, setCurrentFile } from "./run/file-context.ts";
import { interceptIdle } from "./run/idle.ts";
import { Counters, isOpenToDebugger, waitForDebugger } from "./observe/inspector.ts";
import { HeapWatch, MAX_HEAP_MB } from "./isolate/heap.ts";
import { ProcessGuard } from "./isolate/process-guard.ts";
import { openJournal, report } from "./journal.ts";
import { noteMock } from "./run/late-mocks.ts";
import { stopWatchingLeftovers } from "./run/leftovers.ts";
import { noteBooted, takeProfile } from "./observe/profile.ts";
import { protectProcess } from "./isolate/protect-process.ts";
import { forgetResources, trackResources } from "./observe/resources.ts";
import { beginFileStep, runFile } from "./run/run-file.ts";
import { clearLeaks } from "./run/settle.ts";

const STACK_DEPTH = 50;

class Worker {
  readonly #loader: Loader;
  readonly #guard: ProcessGuard;
  readonly #counters: Counters | undefined;
  readonly #inputs: FileInputs;
  readonly #heap = new HeapWatch();
  /** A debugger may stop it at any line, for any time. */
  readonly #mayBeHeld = isOpenToDebugger();
  #adapter: Adapter;
  #project: string | undefined;
  #generation: number;
  #isFirstFile = true;

  constructor(
    { settings, project, generation }: WorkerTask,
    private readonly adapters: Adapters,
  ) {
    const adapter = (this.#adapter = adapters.adapterFor(settings));
    this.#project = project;
    useStopwatch(settings.isProfiled);
    this.#generation = generation;
    Object.assign(process.env, settings.env);
    if (settings.env.NODE_PATH) Module._initPaths();
    // The cache is that of the folder in which the command was started.
    cacheFolder();
    if (settings.cwd !== process.cwd()) process.chdir(settings.cwd);
    const served = Object.entries(adapter.served).map(([name, create]) => [name, lazy(() => this.#watched(create()))]);
    this.#loader = new Loader(settings.loader, {
      served: Object.fromEntries(served),
      toolchain: adapter.toolchain,
      metaFor: adapter.metaFor,
      beforeBuiltin: (name) => this.#guard.beforeBuiltin(name),
      onBuiltin: (name, exports) => this.#handOut(name, exports),
      onMock: (specifier, importer, isSet) =>
        noteMock(currentFile(), specifier, importer, isSet, (...request) =>
          this.#loader.resolver.resolve(...request, "import"),
        ),
      warn: (message) => currentFileIfAny()?.warn(message),
    });
    Object.assign(threadHost, {
      loaderOptions: settings.loader,
      findExportedClass: (name: string) => this.#loader.instances.findExportedClass(name),
    });
    wrapMethod(process, "getBuiltinModule", (get) => (id: string) => {
      if (id === "node:test" && !boot.isLoadingOwnCode) return this.#loader.provided(id);
      if (typeof id === "string") this.#guard.beforeBuiltin(id.replace(/^node:/, ""));
      const exports: unknown = get(id);
      if (exports) this.#handOut(id.replace(/^node:/, ""), exports);
      return exports;
    });
    wrapMethod(Module, "syncBuiltinESMExports", (sync) => () => (sync(), this.#loader.instances.syncBuiltins()));
    if (!settings.loader.likeBundler) this.#loader.hooks.takeOver();
    const { isInherited, hooks = [] } = settings.loader;
    process.execArgv.push(
      ...(isInherited ? inheritanceFlags(settings.loader) : hooks.map((name) => `--loader=${name}`)),
    );
    this.#loader.compiler.marksCalls = settings.marksCalls;
    this.#inputs = new FileInputs(this.#loader);
    this.#guard = new ProcessGuard(adapter.install);
    this.#loader.compiler.usesCodeCache = !settings.loader.isDebugging;
    this.#loader.compiler.isCounted = settings.collectsCoverage;
    this.#loader.barrels.defersOwn = !settings.collectsCoverage;
    this.#counters = settings.collectsCoverage ? new Counters() : undefined;
    if (settings.inspectPort !== undefined) waitForDebugger(settings.inspectPort);
  }

  #watched<T>(exports: T): T {
    this.#guard.watch(exports);
    return exports;
  }

  #handOut(name: string, exports: unknown): void {
    if (FILE_ACCESS.test(name)) this.#loader.compiler.checksFiles = true;
    this.#inputs.observeBuiltin(name, exports, (target, change) => this.#guard.amend(target, change));
    if (name === "child_process" || name === "worker_threads")
      this.#guard.amend(exports, () => passLoaderOn(name, exports, this.#loader.options));
    this.#guard.watchBuiltin(name, exports);
  }

  #refresh(generation: number): boolean {
    if (generation === this.#generation) return false;
    this.#generation = generation;
    this.#loader.compiler.refresh();
    return true;
  }

  #checkHeap(): string | undefined {
    const lettingGo = (collect: () => void): void => {
      if (!this.#counters) return collect();
      this.#loader.compiler.compileOwnAnew();
      this.#counters.restart(collect);
    };
    return this.#heap.hasGrown(lettingGo) ? `a heap above ${MAX_HEAP_MB} MB` : undefined;
  }

  async #tidyUp(file: FileContext): Promise<void> {
    const isShared = file.settings.isolate === "none";
    // With a process of its own, the file would now exit.
    const exitListeners = isShared ? [] : exitSteps(file, this.#guard.addedListeners("exit"));
    for (const scope of file.scopes) scope.reportUnjoined();
    for (const step of [...exitListeners, ...file.atEnd.toReversed()]) {
      try {
        await step();
      } catch (error) {
        if (!isAbandon(error)) file.addError(["at the end of the file"], describeThrown(error));
      }
    }
  }

  async run({ files, ...shared }: WorkerTask): Promise<void> {
    // The parent only sends a project that is like the last in all that a worker sets up once.
    if (shared.project !== this.#project) {
      [this.#project, this.#adapter] = [shared.project, this.adapters.adapterFor(shared.settings)];
      this.#loader.compiler.useToolchain(this.#adapter.toolchain);
    }
    for (const [index, file] of files.entries())
      if (!(await this.#runOne({ ...file, ...shared }, index < files.length - 1))) return;
  }

  /** Returns whether to go on with the next file of the task. */
  async #runOne(task: FileTask, hasNext: boolean): Promise<boolean> {
    const started = now();
    if (this.#mayBeHeld) task = { ...task, settings: { ...task.settings, ignoresTimeouts: true, loadTimeout: 0 } };
    const { settings } = task;
    const loader = this.#loader;
    const isShared = settings.isolate === "none";
    if (this.#refresh(task.generation) && isShared) loader.reset();
    if (!this.#isFirstFile) useStopwatch(settings.isProfiled);
    this.#isFirstFile = false;
    stopwatch?.switchTo("environment");
    const file = new FileContext(task, loader, this.#inputs.recorder);
    this.#inputs.begin();
    setCurrentFile(file);
    setRootScope(file.scope);
    // Only now has all of the last file been let go.
    const fullHeap = isShared ? undefined : this.#checkHeap();
    loader.compiler.forget((loader.compiler.entry = task.file));
    forgetResources(isShared);

    const endObservation = settings.experiment && observe(file, settings.experiment);
    const isIdle = await runFile(file, this.#adapter, () => this.#guard.adopt());
    const observations = endObservation?.();
    stopwatch?.switchTo("cleaning up");
    beginFileStep(file, "Cleaning up after the file");
    stopWatchingLeftovers();
    const endedAt = now();
    await this.#tidyUp(file);
    const lastingChange = isShared ? undefined : this.#guard.restore();
    const leftOpen = (await clearLeaks(file, isIdle, endedAt)) ?? (isShared ? undefined : await this.#guard.release());
    endOutput();
    const hasChildren = file.inputs.isBlindTo("program", "thread");
    const inputs = this.#inputs.take(isShared);
    const coverage = this.#counters
      ?.take((path) => path !== task.file && loader.compiler.loaded(path)?.options.isDependency === false)
      .map((script) => {
        const compiled = loader.compiler.loaded(script.url)!;
        return { ...unmarkedCoverage(script, compiled), variant: compiled.mode.variant };
      });

    setCurrentFile(undefined);
    if (isShared) loader.forgetMocks();
    else loader.reset();
    loader.compiler.saveCompiledCode();
    loader.compiler.forget(task.file);
    forgetMismatches();
    // Hooks keep state of their own.
    const hooks = !isShared && loader.hooks.appliesTo("import") ? "loader hooks" : undefined;
    const unfitBecause = hooks ?? lastingChange ?? leftOpen ?? fullHeap;
    const mustReplace = unfitBecause !== undefined || settings.isolate === "process";
    // What a child process wrote is still in the pipe, and the parent must not take it for the next file's.
    const goesOn = hasNext && !mustReplace && !hasChildren;
    boot.saveCompiledCode();
    report({
      type: "done",
      durationMs: Math.round((now() - started) * 10) / 10,
      mustReplace,
      unfitBecause: settings.isolate === "process" ? undefined : unfitBecause,
      observations,
      profile: takeProfile(),
      goesOn,
      inputs,
      coverage,
    });
    return goesOn;
  }
}

function prepareProcess(): void {
  openJournal(process.env.INQUEST_JOURNAL!);
  delete process.env.INQUEST_JOURNAL;
  // Code under test would take itself for a task of its own pool.
  delete process.env.TINYPOOL_WORKER_ID;

  Error.stackTraceLimit = STACK_DEPTH;
  // Standard decorators keep their metadata under this symbol, which Node lacks.
  Reflect.set(Symbol, "metadata", Reflect.get(Symbol, "metadata") ?? Symbol.for("Symbol.metadata"));
  captureOutput();
  catchStrayErrors();
  interceptIdle();
  protectProcess();
  trackResources((spot) => currentFileIfAny()?.inputs.noteBlindSpot(spot));
  installRewriteRuntime();
}

/** Prepares the process, and gives what tinypool calls with each task. The journal says how that went. */
export function createTaskHandler(adapters: Adapters): (task: WorkerTask) => Promise<void> {
  const { kill, pid } = process;
  let worker: Worker | undefined;
  prepareProcess();
  adapters.warmUp();
  noteBooted();
  return async (task) => {
    try {
      await (worker ??= new Worker(task, adapters)).run(task);
    } catch (error) {
      fs.writeSync(2, `${String(peek(error, "stack") ?? error)}\n`);
      kill.call(process, pid, "SIGKILL");
    }
  };
}
