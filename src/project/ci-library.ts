// A bundle of its own, so that it can be evaluated for each set of variables.
export { isCI } from "ci-info";
