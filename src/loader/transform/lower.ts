// Turns TypeScript, JSX, `using` and decorators into JavaScript that this Node runs.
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
