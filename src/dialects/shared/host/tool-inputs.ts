// Sorts what a project's tools read into what went into one module, and what any module may depend on.
import { AsyncLocalStorage } from "node:async_hooks";
import NodeModule from "node:module";
import path from "node:path";
import { DiskView } from "../../../inputs/fingerprint.ts";
import { type ToolObserver, observeTools } from "../../../inputs/observe-tools.ts";
import { observedVariables } from "../../../inputs/observe-variables.ts";
import type { BlindSpot, Input, PathKind } from "../../../inputs/record.ts";
import { type Listed, Recorder, type WriteKind } from "../../../inputs/recorder.ts";
import { Module } from "../../../loader/commonjs.ts";
import { isOwnFile, toFilePath } from "../../../system/call-site.ts";
import { wallClock } from "../../../system/clock.ts";
import { isDependency, isFile, isInside, isScript } from "../../../system/files.ts";
import type { AnyFunction } from "../../../system/values.ts";
import type { HostRecording } from "./protocol.ts";

const CACHE_OF_TOOL = /[\\/]node_modules[\\/]\.(?:cache|vite|vite-temp|vitest|tmp)(?:[\\/]|$)/;

/** What a tool is busy with. */
export interface Work {
  /** The file that is being compiled, which is an input of whoever loads it. */
  file?: string;
  own?: Recorder;
  /** Takes what the tool may remember for other modules, if that is known to concern only some. */
  remembered?: Recorder;
  /** Look-ups are recorded by the worker that asks, and a search for configuration by what it finds. */
  isSearch?: boolean;
  /** It resolves a configuration of which nothing counts but the data that comes out. */
  isOpening?: boolean;
}

export class ToolInputs implements ToolObserver {
  readonly #shared = new Recorder();
  readonly #work = new AsyncLocalStorage<Work>();
  readonly #loaded = new Set<string>();
  readonly #caches: string[] = [];
  readonly #disk = new DiskView(wallClock());
  #hasAskedGit = false;
  #hasServer = false;

  install(): void {
    observeTools(this);
    process.env = observedVariables(process.env, this);
    NodeModule.syncBuiltinESMExports();
    // Before it had these hooks, Node read each ES module through `fs`.
    (NodeModule as { registerHooks?(hooks: object): void }).registerHooks?.({
      resolve: (specifier: string, context: object, next: AnyFunction) => {
        const found: { url: string } = next(specifier, context);
        if (found.url.startsWith("file:")) this.#loaded.add(toFilePath(found.url));
        return found;
      },
    });
  }

  get work(): Work | undefined {
    return this.#work.getStore();
  }

  during<T>(work: Work, run: () => T): T {
    return this.#work.run(work, run);
  }

  /** Gives what went into this file alone, beside the result. */
  async compiling<T>(file: string, compile: () => T | Promise<T>): Promise<[T, Input[]]> {
    const own = new Recorder();
    return [await this.during({ file, own }, compile), own.complete([]).inputs];
  }

  /** A tool's cache holds nothing but what it has made of its inputs. */
  ignoreCache(folder: string): void {
    this.#caches.push(folder);
  }

  #isIgnored(file: string): boolean {
    return CACHE_OF_TOOL.test(file) || this.#caches.some((folder) => file === folder || isInside(folder, file));
  }

  noteRead(asked: PathKind, file: string): void {
    if (asked === "module") return void this.#loaded.add(file);
    const { file: subject, own, remembered, isSearch } = this.work ?? {};
    if (file === subject || this.#isIgnored(file) || (isSearch && asked !== "content")) return;
    if (isDependency(file + path.sep)) return asked === "content" ? this.#shared.noteRead("setting", file) : undefined;
    const kind = asked === "content" ? "setting" : asked === "size" ? "presence" : asked;
    if (!own) return this.#shared.noteRead(kind, file);
    // A type checker asks for the date of each source that a result depends on.
    if (!remembered && isScript(file) && isFile(file)) own.noteRead("setting", file);
    else (kind === "listing" || kind === "link" ? own : (remembered ?? this.#shared)).noteRead(kind, file);
  }

  noteWrite(kind: WriteKind, file: string): void {
    if (!this.#isIgnored(file)) this.#shared.noteWrite(kind, file);
  }

  noteVariable(name: string | Listed): void {
    this.#shared.noteVariable(name);
  }

  noteBlindSpot(spot: BlindSpot): void {
    this.#shared.noteBlindSpot(this.work?.isOpening ? "opening" : spot);
  }

  noteGit(): void {
    this.#hasAskedGit = true;
  }

  noteServer(): void {
    this.#hasServer = true;
  }

  /** What every file may depend on, so far. Modules that are `known` to the parent are left out. */
  shared(known: ReadonlySet<string>): HostRecording {
    const loaded = [...this.#loaded, ...Object.keys(Module._cache)].filter(
      (file) =>
        !known.has(file) &&
        !isOwnFile(file) &&
        !this.#isIgnored(file) &&
        !this.#shared.has("setting", file) &&
        isFile(file),
    );
    const recording = this.#shared.complete(loaded.map((file) => this.#disk.inputAt("setting", file)));
    return {
      ...recording,
      hasAskedGit: this.#hasAskedGit,
      hasServer: this.#hasServer,
    };
  }
}
