// A bundle of its own, loaded only in watch mode.
export { watch } from "chokidar";
