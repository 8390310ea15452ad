import type { Context } from "./definition.ts";

/** Runs the user's code as their runner's command would have, and then puts back what the context changed. */
export async function within<T>({ cwd, variables }: Context, work: () => Promise<T>): Promise<T> {
  const { env } = process;
  const [folder, before] = [process.cwd(), Object.keys(variables).map((name) => [name, env[name]] as const)];
  Object.assign(env, variables);
  if (cwd !== folder) process.chdir(cwd);
  try {
    return await work();
  } finally {
    if (cwd !== folder) process.chdir(folder);
    for (const [name, value] of before) {
      if (env[name] !== variables[name]) variables[name] = env[name] ?? "";
      if (value === undefined) delete env[name];
      else env[name] = value;
    }
  }
}
