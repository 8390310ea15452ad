// What Inquest's own API takes from a dialect.
export { vi } from "./vitest/worker/vi.ts";
