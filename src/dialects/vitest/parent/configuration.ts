// A Vitest project's configuration: read by Inquest where that gives the same result, and otherwise by Vitest itself.
import path from "node:path";
import { relativeTo } from "../../../system/files.ts";
import { UsageError } from "../../../system/usage-error.ts";
import { toArray } from "../../../system/values.ts";
import { validateTranslation } from "../../../project/validate.ts";
import { parseArguments } from "../../../project/arguments.ts";
import { projectFilter } from "../../../project/project-filter.ts";
import type { ConfigRequest, Configured, Foreign, ProjectDefinition } from "../../../project/definition.ts";
import { translating } from "../../../project/read.ts";
import { warnOfUnknown } from "../../../project/table.ts";
import { matcherFor } from "../../../project/globs.ts";
import { findInstalled } from "../../../project/installed.ts";
import { TYPE_TEST_INCLUDE, defaultExclude } from "./defaults.ts";
import { ToolHost } from "../../shared/host/client.ts";
import type { HostMethods } from "../host/protocol.ts";
import { ConfigReader } from "./read-config.ts";
import type { Resolved, ResolvedProject } from "../resolved.ts";
import { reportsOf } from "./reports.ts";
import { servicesFor } from "./services.ts";
import { BUNDLED_MAJOR, type VitestSettings } from "../settings.ts";
import { FLAGS, TABLE } from "../table.ts";
import { translate } from "./translate.ts";
import { TypeChecker, checkerCommand } from "./type-checker.ts";

function readFlags({ args, configFile }: ConfigRequest): { flags: Foreign; filters: string[] } {
  const { settings: flags, operands } = parseArguments(args, FLAGS);
  const command = /^(?:run|watch|dev|related|typecheck)$/.test(operands[0] ?? "") ? operands.shift() : undefined;
  if (command === "related") flags.related = operands.splice(0);
  if (command === "typecheck") flags.typecheck = { enabled: true, only: true };
  if (flags.typecheck?.only) flags.typecheck.enabled ??= true;
  // In `vitest -u cart`, older versions take the word for a filter.
  if (typeof flags.update === "string" && !/^(?:all|new|none)$/.test(flags.update))
    [flags.update, operands[operands.length]] = [true, flags.update];
  if (configFile) Object.assign(flags, { config: configFile, root: path.dirname(configFile) });
  return { flags, filters: operands.map((filter) => filter.replace(/:\d+$/, "")) };
}

/** As in Vitest, a filter is a piece of a path, in any case. */
function acceptorFor(filters: string[], folder: string, cwd: string): ProjectDefinition["accepts"] {
  const pieces = filters.flatMap((each) => [
    each,
    relativeTo(folder, path.resolve(cwd, each)) + (each.endsWith("/") ? "/" : ""),
  ]);
  return (file) =>
    pieces.length === 0 ||
    pieces.some((piece) => relativeTo(folder, path.normalize(file)).toLowerCase().includes(piece.toLowerCase()));
}

/** Type tests are a project of their own, since one file may hold tests of both kinds. */
function typeTestsOf(
  project: ProjectDefinition,
  options: Foreign,
  source: string,
  request: ConfigRequest,
): ProjectDefinition {
  const { base, searchRoot, name, family, parent, accepts, isOptional, namePattern, allowsOnly } = project;
  const major = (project.compat as VitestSettings).installed?.major ?? BUNDLED_MAJOR;
  const [include, exclude] = [
    toArray<string>(options.include ?? TYPE_TEST_INCLUDE),
    toArray<string>(options.exclude ?? defaultExclude(major)),
  ];
  const [isIncluded, isExcluded] = [matcherFor(include, searchRoot!), matcherFor(exclude, searchRoot!)];
  const reason = `needs ${options.checker === "vue-tsc" ? "vue-tsc" : "TypeScript"}, and that is not installed. Install it`;
  return {
    ...{ base, searchRoot, accepts, isOptional, namePattern, allowsOnly },
    name: name ? `${name}:types` : "types",
    family: name ?? family,
    parent: parent ?? project,
    config: { include, exclude, passWithNoTests: true },
    compat: { holdsTypeTests: true } satisfies VitestSettings,
    hasUnseenInputs: true,
    staysOnEngine: true,
    refusals: checkerCommand(options, base) ? [] : [{ setting: "typecheck", source, reason }],
    services: new TypeChecker(options, base, request.context, (file) => isIncluded(file) && !isExcluded(file)),
  };
}

const isShuffled = ({ root, projects = [] }: Resolved): boolean =>
  [root, ...projects].some(({ test }) => test.sequence.shuffle || test.sequence.shufflesFiles);

export async function configure(request: ConfigRequest): Promise<Configured> {
  const { cwd } = request.context;
  const { flags, filters } = readFlags(request);
  const installed = findInstalled("vitest", cwd);
  const host =
    installed && new ToolHost<HostMethods>("Vite", { installed, flags, args: request.args }, request, isShuffled);
  // A configuration that fails here may count on something that only Vite has.
  const resolved = await new ConfigReader(request, flags, installed)
    .read()
    .catch((error) => host?.open() ?? Promise.reject(error));
  const sourceOf = ({ configFile }: ResolvedProject): string =>
    configFile ? relativeTo(cwd, configFile) : "The test script";
  const isSelected = projectFilter(toArray(flags.project));

  function define(project: ResolvedProject, parent?: ProjectDefinition): ProjectDefinition {
    const source = sourceOf(project);
    warnOfUnknown(TABLE, Object.fromEntries(project.written.map((key) => [key, true])), source, "Vitest", request.warn);
    const definition = translating(source, "Vitest", () => translate(project, resolved.root.test, source, installed));
    validateTranslation(definition.config, source);
    // A browser project goes by its own name, and by one with the browser's.
    const family = project.name.replace(/ \(\w+\)$/, "") || undefined;
    const { hasOwnConsole, hidesGlobals } = definition.compat as VitestSettings;
    return {
      ...definition,
      workerKind: JSON.stringify([installed, hasOwnConsole, hidesGlobals]),
      parent,
      family,
      name: parent && project.name,
      ownName: project.name,
      // The flag that selects projects came with version 1.
      ownSelector: parent && installed?.major !== 0 ? project.name || undefined : undefined,
      isOptional: !isSelected(project.name, family),
      accepts: acceptorFor(filters, definition.searchRoot!, cwd),
      inputs: resolved.inputs,
      searches: resolved.searches,
      services: servicesFor(project, resolved.root, parent ? project.name : undefined, host),
    };
  }

  const root = define(resolved.root);
  root.reports = reportsOf(
    { ...resolved.root.test, ...(flags.reporter && { reporter: flags.reporter }) },
    resolved.root.root,
    installed?.major ?? BUNDLED_MAJOR,
    request,
  );
  // Vitest puts these in its own environment, where the global set-up and every project find them.
  for (const [name, value] of Object.entries(resolved.root.variables))
    request.context.variables[name] ??= process.env[name] ?? value;
  const pairs = resolved.projects?.map((each) => [each, define(each, root)] as const) ?? [
    [resolved.root, root] as const,
  ];
  const [running, checked] = [[] as ProjectDefinition[], [] as ProjectDefinition[]];
  for (const [project, definition] of pairs) {
    const { typecheck } = project.test;
    const checksTypes = typecheck?.enabled && !request.ignored.includes("typecheck");
    if (checksTypes) checked.push(typeTestsOf(definition, typecheck, sourceOf(project), request));
    if (!(checksTypes && typecheck.only)) running.push(definition);
  }
  if (running.length + checked.length === 0)
    throw new UsageError(`${sourceOf(resolved.root)}: "projects" matches nothing. Check its paths and globs.`);
  const sources = [resolved.root.configFile, resolved.workspaceFile].filter((file) => file !== undefined);
  return { projects: [...running, ...checked], sources, version: installed?.version };
}
