import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { assert, assertPanics, catchUnwind, equal, panic, test } from "inquest";
import {
  PanicDetector,
  PanicMonitor,
  disableHook,
  enableHook,
  hasPanicked,
  ignorePanics,
  panics,
  runAndHandlePanics,
  setHook,
  spawn,
  spawnThread,
  takeHook,
  waitForPanics,
} from "inquest/panic";
import write, { DiskFull } from "./disk.ts";

test("a task covers the callbacks that it starts", async () => {
  const task = spawn((signal) => (setTimeout(() => write(103)), once(signal, "abort")), {
    panics: DiskFull,
    quiet: true,
  });
  const outcome = await task.join();
  assert(outcome.panicked && outcome.payload.missingBytes === 3);
});

test("a payload keeps its class across a thread", async () => {
  const outcome = await spawnThread("./disk.ts", { args: [105], panics: DiskFull }).join();
  assert(outcome.panicked && outcome.payload instanceof DiskFull);
});

test("hooks chain, filter and switch off", () => {
  const seen: string[] = [];
  setHook(({ message }) => seen.push(message));
  const previous = takeHook();
  using _chained = setHook((info) => previous({ ...info, message: `[${info.message}]` }));
  using _filter = ignorePanics("routine");
  for (const message of ["routine", "odd"]) catchUnwind(() => panic(message));
  disableHook();
  catchUnwind(() => panic("unheard"));
  enableHook();
  assert(equal(seen, ["[odd]"]));
});

test("runAndHandlePanics stops at the first panic below it", async () => {
  const logged: string[] = [];
  const work = async (signal: AbortSignal): Promise<void> => {
    spawn(() => sleep(1).then(() => panic("worker died")));
    await once(signal, "abort");
    assert(hasPanicked() && panics().length === 1);
  };
  const result = await runAndHandlePanics(work, { logger: ({ message }) => logged.push(message) });
  assert(!result.ok && equal(logged, ["worker died"]));
});

test("a detector awaits the first panic, and a monitor yields each", async () => {
  const job = async (bytes: number): Promise<number> => write(bytes);
  assert((await new PanicDetector().watch(job(1))) === undefined);

  const monitor = new PanicMonitor<number>();
  for (const bytes of [1, 200, 300]) monitor.watch(job(bytes), bytes);
  const failed: number[] = [];
  for await (const { message } of monitor) failed.push(message);
  assert(equal(failed, [200, 300]));
});

test("waitForPanics gives the value, and panics on a cancellation", async () => {
  assert((await waitForPanics(spawn(() => write(9)))) === 9);
  const cancelled = spawn((signal) => sleep(1000, undefined, { signal }));
  cancelled.abort();
  await assertPanics(() => waitForPanics(cancelled), "cancelled");
});
