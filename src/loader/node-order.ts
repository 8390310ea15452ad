// Evaluates a graph in the language's order: depth first, with a module that waits holding back only its importers.
import { type Deferred, defer, noop } from "../system/values.ts";
import { evaluateInTurn } from "./bundler-order.ts";
import { EsModule } from "./es-module.ts";

/** Modules that import each other form a component, which succeeds or fails as one. */
export class Turn {
  /** The lowest position on the stack that the module leads back to. */
  lowest: number;
  /** The first of its component, once that has left the stack. */
  root: Turn | undefined;
  /** Set while it waits. Modules that become ready together run in this order. */
  rank = 0;
  outcome: Deferred<void> | undefined;
  pending = 0;
  importers: Turn[] | undefined;
  /** Dependencies that were still waiting when it met them, by index. */
  late: [number, EsModule][] | undefined;

  constructor(
    readonly module: EsModule,
    readonly position: number,
  ) {
    this.lowest = position;
  }
}

/** Shared, because `require` starts one evaluation inside another. */
const stack: Turn[] = [];
let ranks = 0;

function runBody({ module, late }: Turn): unknown {
  for (const [index, dependency] of late ?? []) module.link(index, dependency.importable);
  return module.runBody();
}

function finish(turn: Turn): void {
  turn.module.state = "done";
  turn.rank = 0;
  turn.outcome?.resolve();
}

function fail(turn: Turn, error: unknown): void {
  Object.assign(turn.module, { state: "failed", error });
  turn.outcome?.reject(error);
}

function reject(turn: Turn, error: unknown): void {
  if (turn.module.state === "failed") return;
  fail(turn, error);
  for (const importer of turn.importers ?? []) reject(importer, error);
}

function start(turn: Turn): void {
  (runBody(turn) as Promise<unknown>).then(
    () => turn.module.state !== "failed" && (finish(turn), release(turn.importers)),
    (error) => reject(turn, error),
  );
}

function gatherReady(importers: Turn[] = [], ready: Turn[] = []): Turn[] {
  for (const turn of importers) {
    if ((turn.root ?? turn).module.state === "failed" || --turn.pending > 0) continue;
    ready.push(turn);
    if (!turn.module.tables.isAsync) gatherReady(turn.importers, ready);
  }
  return ready;
}

/** Each of the importers has one thing less to wait for. */
function release(importers: Turn[] | undefined): void {
  for (const turn of gatherReady(importers).toSorted((a, b) => a.rank - b.rank)) {
    if (turn.module.state === "failed") continue;
    try {
      if (turn.module.tables.isAsync) start(turn);
      else finish((runBody(turn), turn));
    } catch (error) {
      reject(turn, error);
    }
  }
}

/** For what the language does not foresee: a mock's async factory, or a module with hoisted calls. */
function waitFor(turn: Turn, work: Promise<unknown>): void {
  turn.pending++;
  work.then(
    () => release([turn]),
    (error) => reject(turn, error),
  );
}

function linkAheadFrom({ position }: Turn): void {
  for (const { module } of stack.slice(position)) if (module.state === "running") module.linkAhead();
}

function meet(turn: Turn, index: number, dependency: EsModule): void {
  const { module } = turn;
  if (dependency.state === "linked" && !dependency.tables.hasHoistedCalls) visit(dependency);
  const other = dependency.turn?.root ?? dependency.turn;
  if (!other) {
    const completion = evaluateInTurn(dependency, module);
    const link = (): void => module.link(index, dependency.importable);
    return completion ? waitFor(turn, completion.then(link)) : link();
  }
  for (const each of [dependency, other.module]) if (each.state === "failed") throw each.error;
  if (!other.root) {
    turn.lowest = Math.min(turn.lowest, other.lowest);
    if (dependency.state === "running" && other.rank === 0) linkAheadFrom(other);
  }
  if (other.rank === 0) return module.link(index, dependency.importable);
  turn.pending++;
  (other.importers ??= []).push(turn);
  (turn.late ??= []).push([index, dependency]);
}

function visit(module: EsModule): void {
  const turn = (module.turn = new Turn(module, stack.length));
  module.start();
  stack.push(turn);
  for (let index = 0; index < module.tables.imports.length; index++) {
    if (module.defers(index)) continue;
    const found = module.dependencyAt(index);
    if (found instanceof EsModule) meet(turn, index, found);
    else if (found instanceof Promise) waitFor(turn, found.then(module.link.bind(module, index)));
    else module.link(index, found);
  }
  if (turn.pending > 0 || module.tables.isAsync) {
    Object.assign(turn, { rank: ++ranks, outcome: defer() });
    (module.completion = turn.outcome!.promise).catch(noop);
    if (turn.pending === 0) start(turn);
  } else finish((runBody(turn), turn));
  while (turn.lowest === turn.position && stack.length > turn.position) stack.pop()!.root = turn;
}

/** Returns a promise only if the module, or one that it imports, has to wait. */
export function evaluateAsInNode(module: EsModule): Promise<void> | undefined {
  if (module.state === "linked") {
    const base = stack.length;
    try {
      visit(module);
    } catch (error) {
      for (const turn of stack.splice(base)) fail((turn.root = turn), error);
    }
  }
  const turn = module.turn?.root ?? module.turn;
  if (!turn) return evaluateInTurn(module);
  if (turn.module.state === "failed") throw turn.module.error;
  if (turn.rank > 0) return turn.module.completion;
  if (module.state === "running") linkAheadFrom(turn);
  return undefined;
}
