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
  /** The same, but a file that takes only their other exports keeps Node's rules. */
  mixedModules: string[];
  /** By the name of that object. */
  hoisting: Record<string, HoistingRule>;
  /** Modules that export chai's `assert`. */
  assertingModules: string[];
}

export const syntaxRules: SyntaxRules = {
  mockingModules: [],
  mixedModules: [],
  hoisting: {},
  assertingModules: ["chai"],
};

export const mayMock = (specifier: string): boolean =>
  syntaxRules.mockingModules.includes(specifier) || syntaxRules.mixedModules.includes(specifier);

export function addSyntaxRules({ hoisting, ...lists }: Partial<SyntaxRules>): void {
  for (const [name, modules] of Object.entries(lists)) syntaxRules[name as keyof typeof lists].push(...modules);
  Object.assign(syntaxRules.hoisting, hoisting);
}
