// Opt-in types for the globals: add "inquest/globals" to `types` in tsconfig.json.
import type * as Inquest from "./index.ts";

declare global {
  const test: typeof Inquest.test;
  const it: typeof Inquest.it;
  const describe: typeof Inquest.describe;
  const beforeAll: typeof Inquest.beforeAll;
  const afterAll: typeof Inquest.afterAll;
  const beforeEach: typeof Inquest.beforeEach;
  const afterEach: typeof Inquest.afterEach;
  const expect: typeof Inquest.expect;
  const vi: typeof Inquest.vi;
}
