// The files that are running, each of which starts again if an edit outdates it.
import { changeOf, whyAffected } from "../inputs/affects.ts";
import { type InputRecord, UNKNOWN } from "../inputs/record.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";
import type { StaticGraph } from "../loader/static-graph.ts";
import { targetKey } from "../runner/project.ts";
import { now } from "../system/clock.ts";
import { getOrCreate } from "../system/values.ts";
import type { TimedChange } from "./own-writes.ts";
import { staticGraphFor } from "./static-reach.ts";

/** A file that keeps outdating itself is let run to its end. */
const MAX_RESTARTS = 5;

export class RunningFiles {
  readonly #running = new Map<ProjectTarget, { restart(): void; since: number }>();
  readonly #restarts = new Map<ProjectTarget, number>();

  add(target: ProjectTarget, restart: () => void): void {
    this.#running.set(target, { restart, since: now() });
  }

  /** Returns when it started. */
  remove(target: ProjectTarget): number {
    const { since = 0 } = this.#running.get(target) ?? {};
    this.#running.delete(target);
    this.#restarts.delete(target);
    return since;
  }

  /** It only saves waiting. What a finished file has missed shows in its record. */
  async restartOutdated(edits: TimedChange[], records: ReadonlyMap<string, InputRecord>): Promise<void> {
    const [change, graphs] = [changeOf(edits), new Map<Project, StaticGraph>()];
    const modulesOf = async (target: ProjectTarget): Promise<string[]> => {
      const { project, file } = target;
      const known = records.get(targetKey(target))?.inputs.filter(({ kind }) => kind === "module");
      if (known?.length) return known.map(({ name }) => name);
      const graph = getOrCreate(graphs, project, () => staticGraphFor(project));
      return [...(await graph.reachOf([file, ...project.settings.setup])).files];
    };
    for (const [target, run] of edits.length > 0 ? Array.from(this.#running) : []) {
      const inputs = (await modulesOf(target)).map((name) => ({ kind: "module", name, fingerprint: UNKNOWN }) as const);
      const restarts = this.#restarts.get(target) ?? 0;
      const isOutdated = whyAffected({ inputs, blindSpots: [] }, change) !== undefined;
      if (!isOutdated || restarts >= MAX_RESTARTS || this.#running.get(target) !== run) continue;
      this.#restarts.set(target, restarts + 1);
      run.restart();
    }
  }
}
