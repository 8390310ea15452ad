// The public interface of `inquest/panic`.
export { assertPanics } from "../assert/assertions.ts";
export type { Expectation } from "../panic/expectation.ts";
export { type Handled, type HandlerOptions, hasPanicked, panics, runAndHandlePanics } from "../panic/handler.ts";
export { Panic, type PanicHook, type PanicInfo, disableHook, enableHook, setHook, takeHook } from "../panic/hooks.ts";
export { PanicDetector, PanicMonitor, type WatchedPanic } from "../panic/monitor.ts";
export {
  type Unwound,
  catchUnwind,
  ignorePanics,
  panic,
  todo,
  unreachable,
  unwrap,
  unwrapNullable,
} from "../panic/panic.ts";
export { type Joined, type SpawnOptions, type Task, type WaitOptions, spawn, waitForPanics } from "../panic/task.ts";
export { type ThreadOptions, spawnThread } from "../panic/thread.ts";
