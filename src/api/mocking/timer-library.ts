// A bundle of its own, loaded when a test first fakes time.
export { withGlobal } from "@sinonjs/fake-timers";
