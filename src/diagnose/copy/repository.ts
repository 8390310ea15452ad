// A repository for the copy, with the user's history and no way back: it has no remote, no hook and its own index.
import fs from "node:fs";
import path from "node:path";
import { git } from "../../inputs/git.ts";
import { isFile } from "../../system/files.ts";

/** Git sets these for its hooks. They outrank the working directory. */
const LOCATES_REPOSITORY =
  /^GIT_(?:DIR|COMMON_DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|PREFIX|CONFIG(?:_GLOBAL)?)$/i;

export const withoutRepository = (variables: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(variables).filter(([name]) => !LOCATES_REPOSITORY.test(name)));

/** Makes it in the new folder `place`, and returns its `.git`. Git never removes or alters objects that it borrows. */
export function makeRepository(top: string, place: string): string {
  const asked = ["--git-path", "objects", "--git-path", "shallow", "HEAD", "--symbolic-full-name", "HEAD"];
  const [objects = "", shallow = "", commit = "", branch = ""] = git(top, ["rev-parse", ...asked])
    .toString()
    .split("\n");
  const [folder, env] = [path.join(place, ".git"), withoutRepository(process.env)];
  fs.mkdirSync(place);
  git(place, ["init", "--quiet", "--template=", ...(commit.length > 40 ? ["--object-format=sha256"] : [])], {
    env: { ...env, GIT_DEFAULT_REF_FORMAT: "files" },
  });
  const write = (name: string, content: string | Buffer): void => fs.writeFileSync(path.join(folder, name), content);
  write("objects/info/alternates", `${path.resolve(top, objects)}\n`);
  write("packed-refs", git(top, ["for-each-ref", "--format=%(objectname) %(refname)"]));
  write("HEAD", `${branch.startsWith("refs/") ? `ref: ${branch}` : commit}\n`);
  if (isFile(path.resolve(top, shallow))) write("shallow", fs.readFileSync(path.resolve(top, shallow)));
  git(place, ["-c", `core.hooksPath=${folder}`, "-c", "core.fsmonitor=false", "read-tree", commit], { env });
  return folder;
}
