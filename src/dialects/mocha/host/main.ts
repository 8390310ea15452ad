// The process that holds the compilers which a project registers with `require`. It runs none of what they make.
import Module, { createRequire } from "node:module";
import path from "node:path";
import { type AnyFunction, getOrCreate, messageOf } from "../../../system/values.ts";
import { serveCalls } from "../../shared/host/serve.ts";

export type Compiled = { code: string } | { fault: string };

export interface HostMethods {
  /** Returns the endings of the files that they take. */
  open(compilers: string[]): Promise<string[]>;
  compile(request: { file: string; stamp?: string }): Promise<Compiled>;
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

const methods: HostMethods = {
  async open(compilers) {
    const before = { ...handlers };
    for (const name of compilers) createRequire(path.resolve("package.json"))(name);
    return Object.keys(handlers).filter((extension) => handlers[extension] !== before[extension]);
  },
  compile: async ({ file, stamp }) => getOrCreate(results, `${stamp} ${file}`, () => compile(file)),
  update: async () => results.clear(),
};

export const start = (): void =>
  serveCalls(methods, {
    explain: (_, cause) => ({ cause, message: "A compiler that Mocha is told to require does not load." }),
  });
