// Says why a worker died.
import { type Failure, type Frame, type Location, textSection } from "../explain/failure.ts";
import { codeFrame, locate, parseStack } from "../explain/stack.ts";
import { boundText } from "../explain/text.ts";
import type { SourceReader } from "../loader/source-reader.ts";
import type { Death } from "./worker-process.ts";

const SIGNAL_HINTS: Partial<Record<NodeJS.Signals, string>> = {
  SIGSEGV: "This usually comes from a native add-on.",
  SIGBUS: "This usually comes from a native add-on.",
  SIGABRT: "process.abort() or a native add-on raises this.",
  SIGKILL: "If the test did not send it, the system may have run out of memory.",
};

/** Where a stuck worker said that it was. It is gone, so its positions are mapped here, from the same cache. */
export function stackOfHang({ lastWords }: Death, reader: SourceReader, variant: string | undefined): Promise<Frame[]> {
  const toOriginal = async (frame: Frame): Promise<Frame> => {
    if (frame.internal) return frame;
    const find = (): Location => reader.compiler.get(frame.file).originalPosition(frame.line, frame.column);
    return { ...frame, ...(await reader.settle(find, variant).catch(() => undefined)) };
  };
  return Promise.all(parseStack(lastWords.slice(lastWords.lastIndexOf("KEYBOARD_INTERRUPT"))).map(toOriginal));
}

export function explainHang(stack: Frame[], label: string, timeout: number): Failure {
  const location = locate(stack);
  const summary = `${label} did not finish within ${timeout} ms`;
  const cause = location
    ? "It kept the event loop busy, as an endless loop does, and was stopped here:"
    : "It did not respond, so its worker was stopped.";
  return {
    kind: "timeout",
    title: "Timed out",
    summary,
    location,
    stack,
    sections: [textSection(`${summary}. ${cause}`), ...(location ? codeFrame(location) : [])],
  };
}

export function explainCrash({ code, signal, lastWords }: Death, location: Location | undefined): Failure {
  const isOutOfMemory = /heap out of memory|Fatal (?:process|JavaScript) (?:out of memory|OOM|invalid size)/i.test(
    lastWords,
  );
  const summary = isOutOfMemory
    ? "The worker ran out of memory"
    : signal
      ? `The worker was killed by ${signal}`
      : `The worker exited with status ${code}`;
  const hint = isOutOfMemory
    ? "Look for unbounded growth, or raise the limit with NODE_OPTIONS=--max-old-space-size=<megabytes>."
    : signal && !location && SIGNAL_HINTS[signal];
  const words = isOutOfMemory ? /^.*(?:FATAL ERROR|Fatal).*$/m.exec(lastWords)?.[0] : lastWords.trim();
  const sections = [
    textSection(`${summary}. ${hint || ""}`.trim()),
    ...(location ? codeFrame(location) : []),
    ...(words ? [textSection(boundText(words, 12), "its last words")] : []),
  ];
  return { kind: "crash", title: "Crashed", summary, location, sections, stack: [] };
}
