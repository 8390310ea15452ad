// Turns TypeScript, JSX, `using` and decorators into JavaScript that this Node runs.
import path from "node:path";
import type * as Esbuild from "esbuild";
import type * as Oxc from "oxc-transform";
import { boot } from "../../system/bundles.ts";
import { lazy } from "../../system/values.ts";
import { type Node, someNode, throwFirstError } from "./syntax.ts";
import type { TransformOptions } from "./types.ts";

export interface Stage {
  code: string;
  map?: object;
}

export type Language = "js" | "jsx" | "ts" | "tsx";

const oxc = lazy(() => boot.requireOwn<typeof Oxc>("oxc-transform"));

const esbuild = lazy(() => {
  // Otherwise esbuild keeps a thread and a process alive, which would count as the test's leaks.
  const before = process.env.ESBUILD_WORKER_THREADS;
  process.env.ESBUILD_WORKER_THREADS = "0";
  try {
    return boot.requireOwn<typeof Esbuild>("esbuild");
  } finally {
    if (before === undefined) delete process.env.ESBUILD_WORKER_THREADS;
    else process.env.ESBUILD_WORKER_THREADS = before;
  }
});

const isDecorated = (node: Node): boolean => node.type === "Decorator" || node.type === "AccessorProperty";

export function hasDecorators(code: string, program: Node): boolean {
  return /@|\baccessor\s/.test(code) && someNode(program, isDecorated);
}

export function needsLowering(code: string, program: Node): boolean {
  const isNew = (node: Node): boolean =>
    node.type === "JSXElement" ||
    node.type === "JSXFragment" ||
    isDecorated(node) ||
    (node.type === "VariableDeclaration" && node.kind.endsWith("using"));
  return /<\/|\/>|@|\b(?:using|accessor)\s/.test(code) && someNode(program, isNew);
}

export function lower(
  code: string,
  lang: Language,
  { file, isModule, typescript, nodeMajor }: TransformOptions,
  sourcemap: boolean,
): Stage {
  const assignsFields = lang.startsWith("ts") && typescript.useDefineForClassFields === false;
  const { jsxFactory: pragma, jsxFragmentFactory: pragmaFrag, jsxImportSource: importSource } = typescript;
  const result = oxc().transformSync(file, code, {
    lang,
    sourceType: isModule ? "module" : "unambiguous",
    target: `node${nodeMajor}.19`,
    sourcemap,
    jsx:
      typescript.jsx === "react" ? { runtime: "classic", pragma, pragmaFrag } : { runtime: "automatic", importSource },
    assumptions: { setPublicClassFields: assignsFields },
    decorator: {
      legacy: typescript.experimentalDecorators,
      emitDecoratorMetadata: typescript.emitDecoratorMetadata,
      strictNullChecks: typescript.strictNullChecks,
    },
    typescript: {
      onlyRemoveTypeImports: typescript.verbatimModuleSyntax,
      removeClassFieldsWithoutInitializer: assignsFields,
      jsxPragma: pragma,
      jsxPragmaFrag: pragmaFrag,
    },
  });
  // This library counts in bytes.
  throwFirstError(result.errors, (bytes) => Buffer.from(code).subarray(0, bytes).toString().length);
  return result;
}

/** A package and those that it needs, as the body of a CommonJS module. Gives nothing if that cannot be made. */
export function bundlePackage(entry: string): { code: string; inputs: string[] } | undefined {
  const folder = path.dirname(entry);
  try {
    const { outputFiles, metafile } = esbuild().buildSync({
      entryPoints: [entry],
      absWorkingDir: folder,
      bundle: true,
      platform: "node",
      format: "cjs",
      keepNames: true,
      minifyWhitespace: true,
      lineLimit: 200,
      ignoreAnnotations: true,
      treeShaking: false,
      tsconfigRaw: {},
      external: ["bufferutil", "utf-8-validate"],
      metafile: true,
      write: false,
      logLevel: "silent",
    });
    return {
      code: outputFiles[0]!.text,
      inputs: Object.keys(metafile.inputs).map((each) => path.resolve(folder, each)),
    };
  } catch {
    return undefined;
  }
}

/** oxc leaves standard decorators as they are. */
export function lowerDecorators(code: string, sourcemap: boolean): Stage {
  const result = esbuild().transformSync(code, {
    supported: { decorators: false },
    sourcemap,
    sourcesContent: false,
    charset: "utf8",
  });
  return { code: result.code, map: sourcemap ? JSON.parse(result.map) : undefined };
}
