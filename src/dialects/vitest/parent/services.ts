// What the parent does for a Vitest project's workers.
import type { NamedFailure } from "../../../runner/events.ts";
import type { Services, SetUpResult } from "../../../project/definition.ts";
import { lazy } from "../../../system/values.ts";
import { callConfigFunction } from "../config-functions.ts";
import type { ViteHost } from "../host/protocol.ts";
import type { VitestQuestion } from "../questions.ts";
import type { ResolvedProject } from "../resolved.ts";
import { ViteToolchain } from "../toolchain.ts";
import { ViteModules } from "./modules.ts";

/** `name` is unset for the root. `host` is unset where Vitest is not installed, and otherwise starts when first asked. */
export function servicesFor(
  project: ResolvedProject,
  root: ResolvedProject,
  name: string | undefined,
  host: ViteHost | undefined,
): Services {
  const { usesVite, test } = project;
  const modules = lazy(() => new ViteModules(host!, name, project));
  const services: Services = {
    async answer(question): Promise<unknown> {
      const asked = question as VitestQuestion;
      if (asked.type !== "call" && asked.type !== "type-tests") return modules().answer(asked);
      return asked.type === "call" && !usesVite
        ? callConfigFunction(asked, root.test, test)
        : host!.call("answer", name, asked);
    },
    createToolchain: host && ((ask) => new ViteToolchain(ask, usesVite)),
    // Every project hears of a change, and one host serves them all.
    update: name === undefined ? (changes) => host?.update(changes) ?? true : undefined,
    ...host?.aroundRuns(),
    inputs: name === undefined ? async () => host?.inputs() : undefined,
    close: () => host?.close(),
  };
  if (!usesVite) return services;
  return {
    ...services,
    setUp: () =>
      host!.call("setUp", name).catch((error): SetUpResult => ({ errors: [host!.asFailure("global set-up", error)] })),
    tearDown: () =>
      host!.call("tearDown", name).catch((error): NamedFailure[] => [host!.asFailure("global teardown", error)]),
    sort: root.test.sequence?.sequencer ? (files) => host!.call("sort", name, files) : undefined,
  };
}
