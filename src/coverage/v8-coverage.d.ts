declare module "@bcoe/v8-coverage" {
  export function mergeScriptCovs<Script>(scripts: Script[]): Script | undefined;
}
