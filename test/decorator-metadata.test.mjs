// What a nullable property is in decorator metadata depends on the default of `strict`.
import { test } from "node:test";
import { assertNamedVerdicts, run } from "./support/project.mjs";

for (const [version, type] of [
  ["5.9.3", "String"],
  ["6.0.3", "Object"],
]) {
  test(`under TypeScript ${version} it is ${type}`, async () => {
    const result = await run({
      "node_modules/typescript/package.json": JSON.stringify({ version }),
      "tsconfig.json": '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
      "a.test.ts": `const types: unknown[] = [];
        (Reflect as any).metadata = (_: string, type: unknown) => () => void types.push(type);
        class Customer { @((..._: unknown[]) => {}) nickname: string | null; }
        it("has its type", () => { expect(types).toEqual([${type}]); });`,
    });
    assertNamedVerdicts(result, 1);
  });
}
