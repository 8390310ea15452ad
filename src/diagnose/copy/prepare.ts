// Makes a copy of the repository, and works out how to start a run there that has no path back to the real one.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { realPathOf } from "../../inputs/fingerprint.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { CopiedFiles } from "./files.ts";
import { Inventory } from "./inventory.ts";
import { isTooBig } from "./make-entry.ts";
import { type PathPair, PathRewriter, mirrored } from "./mirror.ts";
import { NoCopy, type Pace } from "./pace.ts";
import type { Opening } from "./protocol.ts";
import { makeRepository } from "./repository.ts";
import type { RunnerLaunch } from "./runner-process.ts";
import { aliasesIn, personalFolders, redirected } from "./variables.ts";

export interface PreparedCopy {
  base: string;
  top: string;
  files: CopiedFiles;
  toCopy: PathRewriter;
  toReal: PathRewriter;
  launch: RunnerLaunch;
  opening: Opening;
}

function refuseFillingDisk({ entries }: Inventory, folder: string): void {
  const { bavail, bsize, blocks } = fs.statfsSync(folder);
  let needed = 0;
  for (const entry of entries.values()) if (entry.kind === "file" && !isTooBig(entry)) needed += entry.size;
  if (blocks === 0 || needed <= (bavail * bsize) / 2) return;
  throw new NoCopy(
    `a copy of the repository takes ${Math.ceil(needed / 1e6)} MB, over half of what is free in ${path.dirname(folder)}. Set TMPDIR to a folder with more room.`,
  );
}

async function takeInventory(top: string, folder: string, inventory: Inventory, personal: string[]): Promise<void> {
  await inventory.addCode(top);
  await inventory.addVerbatim(makeRepository(top, path.join(folder, "repository")), path.join(top, ".git"));
  for (const each of personal) inventory.addEmpty(each);
  const home = realPathOf(os.homedir()) ?? os.homedir();
  await inventory.add(path.join(home, ".gitconfig"));
  await inventory.followLinks();
}

export async function prepareCopy(
  workspace: Workspace,
  top: string,
  folder: string,
  pace: Pace,
): Promise<PreparedCopy> {
  const { root, flags, variables: all } = workspace.options;
  const defaults = workspace.projects[0]?.definition.context?.defaults ?? [];
  const given = {
    HOME: os.homedir(),
    ...Object.fromEntries(Object.entries(all).filter(([name]) => !defaults.includes(name))),
  };
  const [base, temporary, cache] = ["files", "tmp", "cache"].map((name) => path.join(folder, name)) as [
    string,
    string,
    string,
  ];
  const inventory = new Inventory(base, pace);
  const personal = personalFolders(given);
  await takeInventory(top, folder, inventory, personal);
  refuseFillingDisk(inventory, folder);

  const { roots } = inventory;
  const pairs = roots.map((each): PathPair => [each, mirrored(base, each)]);
  const configured = workspace.projects.flatMap(({ definition, settings }) => [
    definition.context?.variables,
    settings.env,
  ]);
  const texts = [given, flags, ...configured].flatMap((each) => Object.values(each ?? {}).flat()).map(String);
  const toCopy = new PathRewriter([...aliasesIn([...texts, ...process.execArgv], roots, base), ...pairs]);
  const toReal = new PathRewriter([
    ...[...roots, ...personal].map((each): PathPair => [mirrored(base, each), each]),
    [temporary, os.tmpdir()],
  ]);
  const files = new CopiedFiles(base, inventory.entries, toCopy);
  await files.fill(pace);
  fs.mkdirSync(temporary);

  const variables = {
    ...redirected(given, { base, top, toCopy }),
    ...Object.fromEntries(["TMPDIR", "TMP", "TEMP"].map((name) => [name, temporary])),
    INQUEST_CACHE_DIR: cache,
    GIT_CEILING_DIRECTORIES: folder,
  };
  const launch = {
    // Where Inquest is installed in the repository its copy runs, so that not even `process.argv` leads back.
    entry: toCopy.text(path.join(__dirname, "copy-runner-entry.cjs")),
    execPath: toCopy.text(process.execPath),
    execArgv: toCopy.data(process.execArgv.filter((flag) => !flag.startsWith("--inspect"))),
    cwd: mirrored(base, realPathOf(root) ?? root),
    env: variables,
  };
  const opening = { flags: { ...toCopy.data(flags), coverage: false }, variables, originals: [top] };
  return { base, top, files, toCopy, toReal, launch, opening };
}
