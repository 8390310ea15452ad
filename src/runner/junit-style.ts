/**
 * How a JUnit report names things. A template may hold `{file}`, `{path}` (absolute), `{basename}`, `{project}`,
 * `{outermost}`, `{suites}` and `{title}`, and `{name}` for the last two together.
 */
export interface JunitStyle {
  hasFileAttribute?: boolean;
  filePrefix?: string;
  runName?: string;
  suiteName?: string;
  classname?: string;
  caseName?: string;
  /** Between the names of suites. */
  separator?: string;
  omitsOutput?: boolean;
}
