// The process that holds a project's compilers where no runner is there to ask. It runs none of what they make.
import Module, { createRequire } from "node:module";
import path from "node:path";
import { inlineSourceMap } from "../../../loader/compiled-module.ts";
import { readText } from "../../../system/files.ts";
import { type AnyFunction, getOrCreate, messageOf } from "../../../system/values.ts";
import { serveCalls } from "./serve.ts";

export type Compiled = { code: string } | { fault: string };

export interface CompileQuestion {
  type: "compile";
  file: string;
  stamp: string;
}

/** Modules that hook into `require`, or the babel-jest of a Jest that is too old to ask. */
export type Compilers = { registers: string[] } | { babelJest: string };

export interface HostMethods {
  /** Returns the endings of the files that they take. */
  open(compilers: Compilers): Promise<string[]>;
  compile(question: CompileQuestion): Promise<Compiled>;
  update(): Promise<void>;
}

const handlers = (Module as unknown as { _extensions: Record<string, AnyFunction> })._extensions;
const results = new Map<string, Compiled>();

function compile(file: string): Compiled {
  let code = "";
  const module = Object.assign(new Module(file), { filename: file, _compile: (text: string) => void (code = text) });
  try {
    handlers[path.extname(file)]!(module, file);
    return { code };
  } catch (error) {
    return { fault: messageOf(error) };
  }
}

function registerBabelJest(transformer: { process: AnyFunction }): void {
  const config = { rootDir: process.cwd(), cwd: process.cwd(), moduleFileExtensions: ["js", "jsx"] };
  for (const extension of config.moduleFileExtensions) {
    const load = handlers[".js"]!;
    handlers[`.${extension}`] = (module, file) => {
      // Babel loads its own parts and its configuration through this handler too.
      if (module.parent) return load(module, file);
      const result = transformer.process(readText(file), file, config, { instrument: false });
      const map = result.map ? inlineSourceMap(JSON.stringify(result.map)) : "";
      module._compile((result.code ?? result) + map, file);
    };
  }
}

const methods: HostMethods = {
  async open(compilers) {
    const before = { ...handlers };
    const load = createRequire(path.resolve("package.json"));
    if ("babelJest" in compilers) registerBabelJest(load(compilers.babelJest));
    else for (const name of compilers.registers) load(name);
    return Object.keys(handlers).filter((extension) => handlers[extension] !== before[extension]);
  },
  compile: async ({ file, stamp }) => getOrCreate(results, `${stamp} ${file}`, () => compile(file)),
  update: async () => results.clear(),
};

export const start = (): void =>
  serveCalls(methods, {
    explain: (_, cause) => ({ cause, message: "The project's compiler does not load." }),
  });
