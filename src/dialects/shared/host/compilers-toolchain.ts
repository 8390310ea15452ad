// The loader's view of ts-node, @babel/register and their like.
import path from "node:path";
import type { Ask, Compilation, Toolchain } from "../../../loader/toolchain.ts";
import { isDependency, stampOf } from "../../../system/files.ts";
import { faultIn } from "./fault.ts";
import type { CompileQuestion, Compiled } from "./compilers.ts";

const INLINE_MAP = /\n\/\/# sourceMappingURL=data:[^,]*,([\w+/=]+)\s*$/;

/** `compiledExtensions` is among a project's `compat` settings if it has such compilers. */
export function compilersOf(compat: object, ask: Ask): Toolchain | undefined {
  const { compiledExtensions } = compat as { compiledExtensions?: string[] };
  return compiledExtensions && new RegisteredCompilers(ask, compiledExtensions);
}

class RegisteredCompilers implements Toolchain {
  variant = "registered";

  constructor(
    private readonly ask: Ask,
    private readonly extensions: string[],
  ) {}

  resolve(): undefined {}

  takes(): boolean {
    return false;
  }

  /** A hook of `require` never sees an ES module. */
  compile(file: string, source: string, isModule: boolean): Compilation | undefined {
    if (isModule || isDependency(file) || !this.extensions.includes(path.extname(file))) return undefined;
    const result = this.ask({ type: "compile", file, stamp: stampOf(file) } satisfies CompileQuestion) as Compiled;
    if ("fault" in result) throw faultIn(file, result.fault);
    if (result.code === source) return undefined;
    const [comment = "", map] = INLINE_MAP.exec(result.code) ?? [];
    return {
      code: result.code.replace(comment, ""),
      inputs: result.inputs,
      map: () => map && Buffer.from(map, "base64").toString(),
    };
  }

  forget(): void {}
}
