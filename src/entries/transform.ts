// A bundle of its own, loaded only when the cache has no answer. Any project may mix the runners' APIs.
import { allRules } from "../dialects/rules.ts";
import { addSyntaxRules } from "../loader/transform/rules.ts";

for (const { syntax = {} } of allRules()) addSyntaxRules(syntax);

export * from "../loader/transform/index.ts";
