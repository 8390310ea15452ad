// What a project's own runner loads when Inquest starts it.
export { JestReporter } from "../dialects/jest/host/reporter.ts";
export { MochaReporter } from "../dialects/mocha/host/reporter.ts";
export { nodeReporter } from "../dialects/node/host/reporter.ts";
export { VitestReporter } from "../dialects/vitest/host/reporter.ts";
