// Vitest's default patterns, which changed with version 4.
import { SCRIPT } from "../../../project/file-names.ts";

const TOOL_CONFIGS =
  "**/{karma,rollup,webpack,vite,vitest,jest,ava,babel,nyc,cypress,tsup,build,eslint,prettier}.config.*";

export const DEFAULT_INCLUDE = [`**/*.{test,spec}.${SCRIPT}`];
export const TYPE_TEST_INCLUDE = [`**/*.{test,spec}-d.${SCRIPT}`];

export const defaultExclude = (major: number): string[] =>
  major < 4
    ? ["**/node_modules/**", "**/dist/**", "**/cypress/**", "**/.{idea,git,cache,output,temp}/**", TOOL_CONFIGS]
    : ["**/node_modules/**", "**/.git/**"];

export const defaultCoverageExclude = (major: number): string[] =>
  major < 4
    ? [
        ...[
          "coverage/**",
          "dist/**",
          "**/node_modules/**",
          "**/[.]**",
          "packages/*/test?(s)/**",
          "cypress/**",
          "test?(s)/**",
        ],
        `test?(-*).${SCRIPT}`,
        `**/*{.,-}{test,spec,bench,benchmark}?(-d).${SCRIPT}`,
        "**/__tests__/**",
        TOOL_CONFIGS,
        "**/vitest.{workspace,projects}.[jt]s?(on)",
        "**/.{eslint,mocha,prettier}rc.{?(c|m)js,yml}",
      ]
    : [];
