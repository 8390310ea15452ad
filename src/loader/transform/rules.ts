// What the transform must know about the runners' APIs. The dialects supply it.

export interface HoistingRule {
  /** The methods whose calls run before the file's imports. */
  methods: string[];
  /** Otherwise a call moves to the top of its block. */
  movesToFileTop: boolean;
  /** Constants with literal values move too, so that a factory can read them. */
  takesConstants: boolean;
}

export interface SyntaxRules {
  /** Modules that export an object with hoisted methods. */
  mockingModules: string[];
  /** By the name of that object. */
  hoisting: Record<string, HoistingRule>;
  /** Modules that export chai's `assert`. */
  assertingModules: string[];
}

export const syntaxRules: SyntaxRules = { mockingModules: [], hoisting: {}, assertingModules: ["chai"] };

export function addSyntaxRules({ mockingModules = [], hoisting, assertingModules = [] }: Partial<SyntaxRules>): void {
  syntaxRules.mockingModules.push(...mockingModules);
  syntaxRules.assertingModules.push(...assertingModules);
  Object.assign(syntaxRules.hoisting, hoisting);
}
