// How closely a module must follow Node, by what would have loaded it under the project's own runner.
import { isRequireHooked } from "./commonjs.ts";
import type { CompiledModule } from "./compiled-module.ts";
import type { ModuleRules } from "./module-environment.ts";
import type { LoaderOptions } from "./options.ts";

export const LENIENT: ModuleRules = { isLikeBundler: false, isNative: false, requiredNames: "none", isExact: false };
export const LIKE_BUNDLER: ModuleRules = { ...LENIENT, isLikeBundler: true };
const COMPILED_TO_COMMONJS: ModuleRules = { ...LENIENT, requiredNames: "read" };
const COMPILED: ModuleRules = { ...COMPILED_TO_COMMONJS, isNative: true };
const NATIVE: ModuleRules = { ...COMPILED, requiredNames: "all" };
const EXACT: ModuleRules = { ...NATIVE, isExact: true };

export function rulesOf({ options, isPlainJavaScript }: CompiledModule, { likeNode }: LoaderOptions): ModuleRules {
  const { isModule, isDependency, typescript } = options;
  if (likeNode && isPlainJavaScript && (isModule || !isRequireHooked())) return EXACT;
  // Decorator metadata refers to types as if they were values.
  if (isDependency || typescript.emitDecoratorMetadata) return LENIENT;
  return !isModule ? COMPILED_TO_COMMONJS : isPlainJavaScript ? NATIVE : COMPILED;
}
