// A bundle of its own, loaded only for a .mocharc in YAML.
export { parse } from "yaml";
