// Finds test files, and applies the command line's filters to them.
import fs from "node:fs";
import path from "node:path";
import fastGlob from "fast-glob";
import picomatch from "picomatch";
import type { Target } from "../runner/protocol.ts";
import { isFile, relativeTo, statOf, toPosix } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { lazy } from "../system/values.ts";
import { byCodePoint } from "../system/words.ts";
import { SCRIPT } from "./config/project.ts";
import type { Options } from "./options.ts";

const DEFAULT_INCLUDE = [`**/*.{test,spec}.${SCRIPT}`, `**/__tests__/**/*.${SCRIPT}`];
const ALWAYS_IGNORED = ["**/node_modules/**", "**/.git/**"];
const IGNORED_BY_DEFAULT = ["**/dist/**", "**/__tests__/**/__mocks__/**"];

export const isScript = (file: string): boolean => /\.[cm]?[jt]sx?$/.test(file) && !/\.d\.[cm]?ts$/.test(file);

/** Folders behind links are not entered, as they may form a cycle; files behind links are found. */
export function findScripts(globs: string[], cwd: string, ignore: string[] = []): string[] {
  const entries = fastGlob.sync(globs, {
    cwd,
    ignore: [...ALWAYS_IGNORED, ...ignore],
    dot: true,
    followSymbolicLinks: false,
    onlyFiles: false,
    objectMode: true,
    suppressErrors: true,
  });
  return entries.flatMap(({ path: name, dirent }) => {
    const file = path.resolve(cwd, name);
    return !isScript(name)
      ? []
      : dirent.isFile()
        ? file
        : dirent.isSymbolicLink() && isFile(file)
          ? fs.realpathSync(file)
          : [];
  });
}

/** A pattern is a glob, or the literal path of a file or a folder. */
export function matcherFor(patterns: string[], base: string): (file: string) => boolean {
  if (patterns.length === 0) return () => false;
  const globs = patterns.map(
    (pattern) =>
      (path.isAbsolute(pattern) ? relativeTo(base, pattern) : toPosix(pattern)).replace(/^\.\/|\/$/g, "") || ".",
  );
  const matchesGlob = picomatch(
    globs.flatMap((glob) => [glob, `${glob}/**`]),
    { dot: true },
  );
  return (file) => {
    const name = relativeTo(base, file);
    return matchesGlob(name) || globs.some((glob) => name === glob || name.startsWith(`${glob}/`));
  };
}

export class Discovery {
  readonly #isExcluded: (file: string) => boolean;
  readonly all: () => string[];

  constructor(private readonly options: Options) {
    const { base, config, accepts = () => true } = options.project;
    this.#isExcluded = matcherFor(config.exclude ?? [], base);
    this.all = lazy(() => this.#find(base).filter((file) => accepts(toPosix(file))));
  }

  get #include(): string[] {
    return this.options.project.config.include ?? DEFAULT_INCLUDE;
  }

  #find(folder: string): string[] {
    const { project, settings } = this.options;
    const ignore = project.config.include ? [] : IGNORED_BY_DEFAULT;
    return findScripts(this.#include, folder, ignore).filter(
      (file) => !this.#isExcluded(file) && !settings.setup.includes(file),
    );
  }

  #inFolder(folder: string): string[] {
    const known = this.all().filter((file) => file.startsWith(path.join(folder, path.sep)));
    if (known.length > 0) return known;
    // The folder is one that discovery skips, or lies outside the project.
    return this.options.settings.dialect === "mocha" ? findScripts([`*.${SCRIPT}`], folder) : this.#find(folder);
  }

  #matching(filter: string): Target[] {
    const { root } = this.options;
    const literal = path.resolve(root, filter);
    const stat = statOf(literal);
    const targets = (files: string[]): Target[] => files.map((file) => ({ file }));
    if (stat)
      return targets(stat.isDirectory() ? this.#inFolder(fs.realpathSync(literal)) : [fs.realpathSync(literal)]);
    const [, name, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(filter) ?? [];
    if (name !== undefined) return this.#matching(name).map(({ file }) => ({ file, lines: [Number(line)] }));
    const piece = toPosix(filter);
    const globbed = fastGlob.isDynamicPattern(piece)
      ? findScripts([piece], root).filter((file) => !this.#isExcluded(file))
      : [];
    // A glob that does not say how its files end, such as `src/**`, means the tests among them.
    const files = piece.endsWith("*") ? globbed.filter((file) => this.all().includes(file)) : globbed;
    return targets(
      files.length > 0
        ? files
        : this.all().filter((file) => relativeTo(root, file).includes(piece.replace(/^\.\//, ""))),
    );
  }

  /** In order of their names. With `isStrict`, a filter that matches nothing is an error. */
  targets(filters: string[], isStrict: boolean): Target[] {
    const { root, flags } = this.options;
    const lines = new Map<string, number[] | undefined>(
      filters.length === 0 ? this.all().map((file) => [file, undefined]) : [],
    );
    for (const filter of filters) {
      const found = this.#matching(filter);
      if (found.length === 0 && isStrict)
        throw new UsageError(
          `No test file matches "${filter}". A filter is a file, file:line, a folder, a glob, or a piece of a test file's path.`,
        );
      for (const target of found) {
        const isWhole = !target.lines || (lines.has(target.file) && !lines.get(target.file));
        lines.set(target.file, isWhole ? undefined : [...(lines.get(target.file) ?? []), ...target.lines!]);
      }
    }
    const isLeftOut = matcherFor(flags.exclude ?? [], root);
    return [...lines]
      .filter(([file]) => !isLeftOut(file))
      .map(([file, each]) => ({ file, lines: each }))
      .toSorted((a, b) => byCodePoint(toPosix(a.file), toPosix(b.file)));
  }

  get nothingFound(): string {
    return `No test files were found in ${this.options.project.base}. Name them to match ${this.#include.join(" or ")}, set "include", or use --pass-with-no-tests.`;
  }
}
