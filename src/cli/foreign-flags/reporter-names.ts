/** From what other runners call a reporter to Inquest's nearest. */
export const REPORTER_ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    terminal: "default basic min minimal agent summary progress hanging-process",
    verbose: "spec list tree",
    dot: "landing nyan",
    html: "mochawesome jest-html-reporter jest-html-reporters",
    junit: "xunit",
    tap: "tap-flat",
    github: "github-actions",
  }).flatMap(([own, names]) => names.split(" ").map((name) => [name, own] as const)),
);
