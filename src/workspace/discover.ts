// Finds each project's test files, and applies the command line's filters to them.
import path from "node:path";
import fastGlob from "fast-glob";
import { SCRIPT } from "../project/file-names.ts";
import { type Found, findFiles, matcherFor, portablePattern, search } from "../project/globs.ts";
import { targetKey } from "../runner/project.ts";
import { isInside, readTextIfPresent, relativeTo, statOf, toPosix } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { lazy } from "../system/values.ts";
import { byCodePoint } from "../system/words.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import { realPath } from "../system/real-path.ts";

const DEFAULT_INCLUDE = [`**/*.{test,spec}.${SCRIPT}`, `**/__tests__/**/*.${SCRIPT}`];
const IGNORED_BY_DEFAULT = ["**/dist/**", "**/__tests__/**/__mocks__/**"];

export interface FilteredTarget extends ProjectTarget {
  /** The place, on the command line, of the first filter that matches it. */
  rank?: number;
}

class ProjectFiles {
  readonly root: string;
  readonly include: string[];
  readonly isExcluded: (file: string) => boolean;
  readonly entersLinks: boolean;
  /** A file that several links lead to is listed once for each. */
  readonly all: () => Found[];

  constructor(readonly project: Project) {
    const { base, searchRoot = base, config, accepts = () => true } = project.definition;
    this.root = searchRoot;
    this.include = config.include ?? DEFAULT_INCLUDE;
    this.isExcluded = matcherFor(config.exclude ?? [], searchRoot);
    this.entersLinks = !project.definition.dialectRules!.staysOutOfLinks;
    this.all = lazy(() => this.findIn(searchRoot).filter(({ foundAs }) => accepts(toPosix(foundAs))));
  }

  findIn(folder: string): Found[] {
    const { entersLinks, project } = this;
    const { config, inSource, takesAnyFile } = project.definition;
    const ignore = config.include ? [] : IGNORED_BY_DEFAULT;
    const holdsTests = ({ file }: Found): boolean => readTextIfPresent(file)?.includes(inSource!.marker) === true;
    return [
      ...search(this.include, folder, { ignore, takesAnyFile, entersLinks }),
      ...(inSource ? search(inSource.include, folder, { takesAnyFile, entersLinks }).filter(holdsTests) : []),
    ]
      .map((found) => (entersLinks ? found : { ...found, foundAs: found.file }))
      .filter(({ file, foundAs }) => !this.isExcluded(foundAs) && !project.settings.setup.includes(file));
  }
}

export class Discovery {
  readonly #projects: ProjectFiles[];

  constructor(private readonly loaded: Pick<LoadedConfig, "options" | "projects">) {
    this.#projects = loaded.projects.map((project) => new ProjectFiles(project));
  }

  get #start(): string {
    const { flags, root } = this.loaded.options;
    return flags.startFolder ?? root;
  }

  all(isWanted: (file: string) => boolean = () => true): ProjectTarget[] {
    return this.#projects.flatMap(({ project, all }) => {
      const wanted = all().filter(({ file, foundAs }) => isWanted(file) || isWanted(foundAs));
      return [...new Set(wanted.map(({ file }) => file))].map((file) => ({ project, file }));
    });
  }

  /** The project for a path that none has claimed: the innermost that holds it, or else the first. */
  #nearestTo(file: string): ProjectFiles | undefined {
    const holders = this.#projects.filter(({ root }) => isInside(root, file) || root === file);
    return holders.toSorted((a, b) => b.root.length - a.root.length)[0] ?? this.#projects[0];
  }

  #named(file: string): ProjectTarget[] {
    const claims = this.#projects.length > 1 ? this.all((each) => each === file) : [];
    if (claims.length > 0) return claims;
    const nearest = this.#nearestTo(file);
    return nearest ? [{ project: nearest.project, file }] : [];
  }

  #inFolder(folder: string): ProjectTarget[] {
    const known = this.all((file) => isInside(folder, file));
    const nearest = this.#nearestTo(folder);
    if (known.length > 0 || !nearest || this.loaded.options.flags.project) return known;
    // The folder is one that discovery skips, or lies outside the project.
    const { project } = nearest;
    const files = project.definition.dialectRules!.runsWholeFolders
      ? findFiles([`${this.loaded.options.flags.recursive ? "**/" : ""}*.${SCRIPT}`], folder)
      : nearest.findIn(folder).map(({ file }) => file);
    return files.map((file) => ({ project, file }));
  }

  /** Where the project has no test below the folder of the command, the usual names still count there. */
  #below(start: string): ProjectTarget[] {
    const { root, flags } = this.loaded.options;
    if (start === root) return this.all();
    const known = this.all((file) => isInside(start, file));
    const project = this.#nearestTo(start)?.project;
    if (known.length > 0 || !project || flags.project) return known;
    return findFiles(DEFAULT_INCLUDE, start, { ignore: IGNORED_BY_DEFAULT }).map((file) => ({ project, file }));
  }

  #matchingPatterns(patterns: string[], start: string): ProjectTarget[] {
    const { root } = this.loaded.options;
    const matchers = patterns.flatMap((each) => [each, portablePattern(each)]).map((each) => new RegExp(each, "i"));
    const spellingsOf = (file: string): string[] => [toPosix(file), relativeTo(root, file), relativeTo(start, file)];
    return this.#below(start).filter(({ file }) =>
      spellingsOf(file).some((each) => matchers.some((matcher) => matcher.test(each))),
    );
  }

  #matching(filter: string, start: string): ProjectTarget[] {
    const { root } = this.loaded.options;
    // Reports name files from the root, and their commands must work wherever they are pasted.
    const literal = path.resolve(start !== root && statOf(path.resolve(start, filter)) ? start : root, filter);
    const stat = statOf(literal);
    if (stat) return stat.isDirectory() ? this.#inFolder(realPath(literal)) : this.#named(realPath(literal));
    const [, name, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(filter) ?? [];
    if (name !== undefined) return this.#matching(name, start).map((target) => ({ ...target, lines: [Number(line)] }));
    const piece = toPosix(filter);
    const entersLinks = this.#projects.some((each) => each.entersLinks);
    const globbed = fastGlob.isDynamicPattern(piece) ? findFiles([piece], start, { entersLinks }) : [];
    // A glob that does not say how its files end, such as `src/**`, means the tests among them.
    const targets = piece.endsWith("*")
      ? this.all((file) => globbed.includes(file))
      : globbed
          .flatMap((file) => this.#named(file))
          .filter(({ file, project }) => !this.#filesOf(project).isExcluded(file));
    return targets.length > 0 ? targets : this.#withPiece(piece.replace(/^\.\//, ""), start);
  }

  #withPiece(piece: string, start: string): ProjectTarget[] {
    const { root } = this.loaded.options;
    const find = (spell: (text: string) => string): ProjectTarget[] => {
      const hasPiece = (file: string): boolean => spell(relativeTo(root, file)).includes(spell(piece));
      return start === root ? this.all(hasPiece) : this.#below(start).filter(({ file }) => hasPiece(file));
    };
    const ignoresCase = ({ project }: ProjectTarget): boolean => project.settings.rules.filtersIgnoreCase === true;
    return [
      ...find((text) => text).filter((each) => !ignoresCase(each)),
      ...find((text) => text.toLowerCase()).filter(ignoresCase),
    ];
  }

  #filesOf(project: Project): ProjectFiles {
    return this.#projects.find((each) => each.project === project)!;
  }

  /** By project, and in order of their names. With `isStrict`, a filter that matches nothing is an error. */
  targets(filters: string[], isStrict: boolean, start = this.#start): FilteredTarget[] {
    const { options, projects } = this.loaded;
    const { pathPatterns, ignoredPathPatterns } = options.flags;
    const unnamed = pathPatterns
      ? this.#matchingPatterns(pathPatterns, start)
      : filters.length === 0
        ? this.#below(start)
        : [];
    if (pathPatterns && unnamed.length + filters.length === 0 && isStrict)
      throw new UsageError(
        `No test file matches the pattern "${pathPatterns.join("|")}". Check it against "inquest list".`,
      );
    const targets = new Map<string, FilteredTarget>(unnamed.map((target) => [targetKey(target), target]));
    for (const [rank, filter] of filters.entries()) {
      const found = this.#matching(filter, start);
      if (found.length === 0 && isStrict)
        throw new UsageError(
          `No test file matches "${filter}". A filter is a file, file:line, a folder, a glob, or a piece of a test file's path.`,
        );
      for (const target of found) {
        const earlier = targets.get(targetKey(target));
        const isWhole = !target.lines || (earlier && !earlier.lines);
        targets.set(targetKey(target), {
          ...target,
          rank: earlier?.rank ?? rank,
          lines: isWhole ? undefined : [...(earlier?.lines ?? []), ...target.lines!],
        });
      }
    }
    const isLeftOut = matcherFor(options.flags.exclude ?? [], options.root);
    const leftOut = new Set(options.flags.exclude?.length ? this.all(isLeftOut).map(({ file }) => file) : []);
    for (const { file } of ignoredPathPatterns ? targets.values() : [])
      if (
        ignoredPathPatterns!.some((each) =>
          new RegExp(portablePattern(each.replace("<rootDir>", ""))).test(toPosix(file)),
        )
      )
        leftOut.add(file);
    return [...targets.values()]
      .filter(({ file }) => !isLeftOut(file) && !leftOut.has(file))
      .map((target) => (options.flags.test ? { ...target, tests: options.flags.test } : target))
      .toSorted(
        (a, b) =>
          projects.indexOf(a.project) - projects.indexOf(b.project) || byCodePoint(toPosix(a.file), toPosix(b.file)),
      );
  }

  get nothingFound(): string {
    const { flags, root } = this.loaded.options;
    if (flags.startFolder)
      return `No test files were found in ${flags.startFolder}. To run the whole project, start inquest in ${root}.`;
    const [only, another] = this.#projects;
    return only && !another
      ? `No test files were found in ${only.root}. Name them to match ${only.include.join(" or ")}, set "include", or use --pass-with-no-tests.`
      : 'No test files were found in the selected projects. Check --project and each "include", or use --pass-with-no-tests.';
  }
}
