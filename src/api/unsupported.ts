/** Stands in for another runner's API that Inquest lacks, so that using it is an error that names it. */
export const unsupported = (what: string, instead: string) => (): never => {
  throw new Error(`Inquest does not support ${what}. ${instead}`);
};
