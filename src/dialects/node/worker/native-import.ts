// `import()` in `eval` or `new Function` goes to Node's own loader, which a hook then points at Inquest's node:test.
import Module from "node:module";
import { boot } from "../../../system/bundles.ts";
import type { AnyFunction } from "../../../system/values.ts";
import { nativeTestsOf } from "../../../worker/observe/native-tests.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";

/** Taken before the loader puts its own in their place. */
const { register, registerHooks } = Module as unknown as { register: AnyFunction; registerHooks?: AnyFunction };

const HANDOVER = "inquest.nodeTest";
const NAMES_NODE_TEST = /["'`]node:test\\?["'`]/;
const NAME_AS_DATA = /(?<!\b(?:from|import|require|getBuiltinModule)\s*\(?\s*\\?)["'`]node:test\\?["'`]/;
const EVALUATES = /\b(?:eval|(?:Async)?Function)\)?\s*\(/;
const CALLS_IMPORT = /\bimport\s*\(/;

/** The hook costs the worker, so only a file whose text gives a reason gets it. Any other fails if it needed one. */
export function mayImportNatively({ source, settings }: FileContext): boolean {
  if (settings.dialect !== "node" && !NAMES_NODE_TEST.test(source)) return false;
  return (EVALUATES.test(source) && CALLS_IMPORT.test(source)) || NAME_AS_DATA.test(source);
}

const moduleUrl = (text: string): string => `data:text/javascript,${encodeURIComponent(text)}`;

export async function redirectNativeImports(file: FileContext): Promise<void> {
  const api = file.loader.provided("node:test") as object;
  const url = moduleUrl(
    `const api = process[Symbol.for("${HANDOVER}")]; export default api; export const { ${Object.keys(api)} } = api;`,
  );
  const resolve = `(name, context, next) => name === "node:test" && [...context.conditions].includes("import")
    ? { url: ${JSON.stringify(url)}, shortCircuit: true } : next(name, context)`;
  nativeTestsOf(file).unfitBecause = "an import() inside eval or new Function";
  file.mayDeclareLate = true;
  Reflect.set(process, Symbol.for(HANDOVER), api);
  boot.asOwnCode(() =>
    registerHooks
      ? registerHooks({ resolve: new Function(`return ${resolve}`)() })
      : register(moduleUrl(`export const resolve = ${resolve}`)),
  );
  await boot.importNatively("node:test");
}
