// What a project's own runner loads when Inquest starts it.
export { JestReporter } from "./jest/host/reporter.ts";
export { MochaReporter } from "./mocha/host/reporter.ts";
export { nodeReporter } from "./node/host/reporter.ts";
export { VitestReporter } from "./vitest/host/reporter.ts";
