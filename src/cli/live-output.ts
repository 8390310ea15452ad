import { isCi } from "../project/ci.ts";

/** Some CI services give a job a terminal, but keep every redrawn line in the log. */
export const canRedraw = (stream: NodeJS.WriteStream, variables: NodeJS.ProcessEnv): boolean =>
  stream.isTTY === true && variables.TERM !== "dumb" && !isCi(variables);
