// The arguments of `node --test`, sorted by whose they are.
const TAKES_VALUE =
  /^(?:-r|-C|--(?:require|import|(?:experimental-)?loader|experimental-(?:config-file|test-tag-filter)|conditions|env-file(?:-if-exists)?|disable-warning|test-(?:reporter(?:-destination)?|(?:name|skip)-pattern|concurrency|timeout|shard|global-setup|random-seed|rerun-failures|isolation|coverage-\w+)))$/;

export interface NodeArguments {
  /** A flag that stands alone has no value. */
  flags: [name: string, value?: string][];
  operands: string[];
}

export function readArguments([...words]: string[]): NodeArguments {
  const result: NodeArguments = { flags: [], operands: [] };
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, name, inline] = /^(-[^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (name === undefined) result.operands.push(word);
    else if (name !== "--") result.flags.push([name, inline ?? (TAKES_VALUE.test(name) ? words.shift() : undefined)]);
  }
  return result;
}

export const spell = ([name, value]: NodeArguments["flags"][number]): string[] =>
  value === undefined ? [name] : name.startsWith("--") ? [`${name}=${value}`] : [name, value];
