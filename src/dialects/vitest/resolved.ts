// A Vitest project as its configuration resolves, whether Vitest or Inquest did the resolving.
import type { LoaderOptions } from "../../loader/options.ts";
import type { Foreign } from "../../project/definition.ts";
import type { Refusal } from "../../project/table.ts";

export interface ResolvedProject {
  name: string;
  root: string;
  configFile: string | undefined;
  /** Vitest's own settings, with the script's flags. A function that stayed in another process is `true`. */
  test: Foreign;
  /** The keys that the user wrote, as far as that is known. */
  written: string[];
  /** From `.env` files and from `define`. */
  variables: Record<string, string>;
  define: Record<string, string>;
  loader: Partial<LoaderOptions>;
  usesVite: boolean;
  /** Vite's settings that only Vite could honour. */
  refusals: Refusal[];
}

export interface Resolved {
  root: ResolvedProject;
  /** Unset where the root is the only project. */
  projects: ResolvedProject[] | undefined;
  workspaceFile?: string;
  /** Files and listed folders that the configuration was made from. */
  inputs: string[];
  searches?: string[];
}

/** Vitest makes variables of some definitions, and globals of the rest. */
export function splitDefinitions(define: Foreign = {}): Pick<ResolvedProject, "variables" | "define"> {
  const split: ReturnType<typeof splitDefinitions> = { variables: {}, define: {} };
  for (const [name, value] of Object.entries<unknown>(define)) {
    const expression = typeof value === "string" ? value : (JSON.stringify(value) ?? "undefined");
    const variable = /^(?:import\.meta|process)\.env\.(.+)/.exec(name)?.[1];
    if (
      /^(?:import\.meta\.(?!env\.)|(?:global|process|process\.env|import\.meta\.env)$)/.test(name) ||
      name === expression
    )
      continue;
    try {
      if (variable !== undefined) split.variables[variable] = String(JSON.parse(expression));
      else split.define[name] = expression;
    } catch {
      split.define[`process.env.${variable}`] = expression;
    }
  }
  return split;
}
