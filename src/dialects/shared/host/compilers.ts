// The process that holds a project's compilers where no runner is there to ask. It runs none of what they make.
import Module, { createRequire } from "node:module";
import path from "node:path";
import { inlineSourceMap } from "../../../loader/compiled-module.ts";
import { readCache, writeCache } from "../../../system/cache.ts";
import { readText } from "../../../system/files.ts";
import { type AnyFunction, getOrCreate, messageOf } from "../../../system/values.ts";
import { serveCalls } from "./serve.ts";
import { ToolInputs } from "./tool-inputs.ts";
import type { Input } from "../../../inputs/record.ts";

export type Compiled = { code: string; inputs: Input[] } | { fault: string };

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
const inputs = new ToolInputs();
const results = new Map<string, Promise<Compiled>>();

async function compile(file: string): Promise<Compiled> {
  let code = "";
  const module = Object.assign(new Module(file), { filename: file, _compile: (text: string) => void (code = text) });
  try {
    const [, own] = await inputs.compiling(file, () => handlers[path.extname(file)]!(module, file));
    return { code, inputs: own };
  } catch (error) {
    return { fault: messageOf(error) };
  }
}

function registerBabelJest(transformer: Record<"process" | "getCacheKey", AnyFunction>): void {
  const config = { rootDir: process.cwd(), cwd: process.cwd(), moduleFileExtensions: ["js", "jsx"] };
  const transform = (file: string): string => {
    const [source, options] = [readText(file), { instrument: false, rootDir: config.rootDir, config }];
    // As in Jest, the transformer's own key says when a result is out of date.
    const input = String(transformer.getCacheKey(source, file, "", options));
    const known = readCache(`babel-jest/${file}`, input);
    if (known) return known.toString();
    const result = transformer.process(source, file, config, options);
    const code = (result.code ?? result) + (result.map ? inlineSourceMap(JSON.stringify(result.map)) : "");
    writeCache(`babel-jest/${file}`, input, code);
    return code;
  };
  for (const extension of config.moduleFileExtensions) {
    const load = handlers[".js"]!;
    handlers[`.${extension}`] = (module, file) => {
      // Babel loads its own parts and its configuration through this handler too.
      if (module.parent) return load(module, file);
      module._compile(transform(file), file);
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
    inputs,
    explain: (_, cause) => ({ cause, message: "The project's compiler does not load." }),
  });
