import { ToolHost } from "./client.ts";
import { compilersOf } from "./compilers-toolchain.ts";
import type { CompileQuestion, Compilers, HostMethods } from "./compilers.ts";
import type { ConfigRequest, ProjectDefinition } from "../../../project/definition.ts";

/** Has the project's own compilers make its modules. */
export async function useCompilers(
  project: ProjectDefinition,
  compilers: Compilers,
  request: ConfigRequest,
): Promise<void> {
  if (request.prefersOwnCompiler) return;
  const host = new ToolHost<HostMethods>("compilers", compilers, request);
  const { services: others } = project;
  const compat = (project.compat = { ...project.compat, compiledExtensions: await host.open() });
  project.services = {
    ...others,
    answer: (question) =>
      (question as CompileQuestion).type === "compile"
        ? host.call("compile", question as CompileQuestion)
        : others!.answer(question),
    createToolchain: (ask) => compilersOf(compat, ask)!,
    update: (changes) => host.update(changes),
    inputs: () => host.inputs(),
    close: () => host.close(),
  };
}
