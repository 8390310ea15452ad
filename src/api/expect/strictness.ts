// Tells whether one of Inquest's own rules has spoken against a claim, so that `--compare` can name it as the reason.
let objections = 0;

/** Passes on the verdict of such a rule. */
export function heed<T>(verdict: T): T {
  if (verdict === false) objections++;
  return verdict;
}

/** It grows with each objection. */
export const objectionCount = (): number => objections;
