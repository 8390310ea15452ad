import { ToolHost } from "./client.ts";
import { compilersOf } from "./compilers-toolchain.ts";
import type { CompileQuestion, Compiled, Compilers, HostMethods } from "./compilers.ts";
import { RememberedAnswers } from "./remembered.ts";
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
  const remembered = new RememberedAnswers(host.memory, request.context.cwd);
  host.onUpdate.push(() => remembered.doubt());
  async function compile(question: CompileQuestion): Promise<unknown> {
    const { file } = question;
    const ask = (): Promise<Compiled> => host.call("compile", question);
    return (await remembered.of({ key: [file], file, ask, inputsOf: ({ inputs }) => inputs })).value;
  }
  project.services = {
    ...others,
    answer: (question) =>
      (question as CompileQuestion).type === "compile"
        ? compile(question as CompileQuestion)
        : others!.answer(question),
    createToolchain: (ask) => compilersOf(compat, ask)!,
    update: (changes) => host.update(changes),
    ...host.aroundRuns(),
    inputs: () => host.inputs(),
    close: () => host.close(),
  };
}
