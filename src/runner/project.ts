// What the runner knows of a project, and the (project, file) pairs that it schedules.
import type { Tools } from "../loader/source-reader.ts";
import type { FileRequest } from "./protocol.ts";
import type { WorkerSettings } from "./settings.ts";

/** What a process only takes when it starts. */
export interface Launch {
  nodeFlags: string[];
  env: Record<string, string>;
}

export interface RunnerProject {
  /** Its name in reports. A run with one project has none. */
  label: string | undefined;
  launch: Launch | undefined;
  tools: Tools | undefined;
  /** Projects that have the same, and the same variables, may take turns in one worker. */
  workerKind: string | undefined;
}

/** Where a file has to run. */
export interface Pin {
  /** A slot, from 1. */
  worker: number;
  /** Shared by the files of one project that are to follow each other in one process. */
  process: string;
}

export interface Target<Project extends RunnerProject = RunnerProject> extends FileRequest {
  project: Project;
  pin?: Pin;
  /** Beside `pin`, and the same for all files of its process. */
  overrides?: Pick<WorkerSettings, "isolate" | "seed">;
}

/** Tells apart the runs of one file in several projects. */
export const keyOf = (file: string, label: string | undefined): string => (label ? `${label}\0${file}` : file);

export const targetKey = ({ file, project }: Target): string => keyOf(file, project.label);

export const fileOfKey = (key: string): string => key.slice(key.indexOf("\0") + 1);
