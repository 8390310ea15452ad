// A type checker's word on one module depends on the types of any other, and it does not say of which.
import { DiskView, hashOf } from "../inputs/fingerprint.ts";
import { relativeTo } from "../system/files.ts";
import { findFiles } from "./globs.ts";

/** The name of a fact. It is among the inputs of tools that may check types. */
export const TYPES = "the project's types";

export function typesIn(folder: string): string {
  const disk = new DiskView();
  const files = findFiles(["**/*.{ts,tsx,mts,cts}"], folder, { takesAnyFile: true }).toSorted();
  return hashOf(files.map((file) => relativeTo(folder, file) + disk.inputAt("content", file).fingerprint).join());
}
