import { type Node, type Scope, nameOf, stringValue, unwrapped } from "./syntax.ts";

/** Where a value came from: a module and the properties read from it. A global has no module. */
export interface Origin {
  module: string | undefined;
  path: string[];
}

const MAX_ALIASES = 8;

const extended = (origin: Origin | undefined, name: string | undefined): Origin | undefined =>
  origin && name !== undefined
    ? { module: origin.module, path: name === "default" ? origin.path : [...origin.path, name] }
    : undefined;

function throughPattern(pattern: Node, name: string, origin: Origin | undefined): Origin | undefined {
  if (pattern.type === "Identifier") return pattern.name === name ? origin : undefined;
  if (pattern.type !== "ObjectPattern") return undefined;
  for (const property of pattern.properties) {
    const found =
      property.type === "Property" &&
      !property.computed &&
      throughPattern(property.value, name, extended(origin, nameOf(property.key)));
    if (found) return found;
  }
  return undefined;
}

function originOfName(name: string, scope: Scope, depth: number): Origin | undefined {
  const binding = scope.lookup(name);
  if (!binding) return { module: undefined, path: [name] };
  const { node } = binding;
  if (node.type === "VariableDeclarator")
    return node.init ? throughPattern(node.id, name, originOf(node.init, binding.scope, depth + 1)) : undefined;
  if (node.type === "TSImportEqualsDeclaration" && node.moduleReference.type === "TSExternalModuleReference") {
    return { module: node.moduleReference.expression.value, path: [] };
  }
  if (node.type !== "ImportDeclaration") return undefined;
  const specifier = node.specifiers.find(({ local }) => local.name === name)!;
  const whole = { module: node.source.value, path: [] };
  return specifier.type === "ImportSpecifier" ? extended(whole, nameOf(specifier.imported)) : whole;
}

/** What Babel, TypeScript and SWC put around a `require` that was an import. */
const isInteropHelper = (callee: Node): boolean =>
  callee.type === "MemberExpression"
    ? isInteropHelper(callee.object) || isInteropHelper(callee.property)
    : /^(?:_interop_?require|__import(?:Default|Star)$)/i.test(nameOf(callee) ?? "");

/** Follows imports, `require`, aliases and destructuring back to where an expression's value came from. */
export function originOf(expression: Node, scope: Scope, depth = 0): Origin | undefined {
  const node = unwrapped(expression);
  if (depth > MAX_ALIASES) return undefined;
  if (node.type === "Identifier") return originOfName(node.name, scope, depth);
  if (node.type === "MemberExpression" && !node.optional) {
    return extended(
      originOf(node.object, scope, depth),
      node.computed ? stringValue(node.property) : nameOf(node.property),
    );
  }
  if (node.type === "CallExpression" && node.arguments[0] && isInteropHelper(node.callee))
    return originOf(node.arguments[0], scope, depth);
  const isRequire = node.type === "CallExpression" && nameOf(node.callee) === "require";
  const request = isRequire
    ? node.arguments[0]
    : node.type === "AwaitExpression" && node.argument.type === "ImportExpression"
      ? node.argument.source
      : undefined;
  const module = stringValue(request);
  return module === undefined ? undefined : { module, path: [] };
}
