import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

/** Git renews the date of an object that it finds there already, also of one that it borrows. */
const GIT_OBJECT = /\.git[\\/]objects/;

/** The mode and the contents of all that is below a folder. With `hasDates`, also when each file was written. */
export function stateOf(root, { hasDates = false } = {}) {
  const state = {};
  const visit = (name) => {
    const file = path.join(root, name);
    const stat = fs.lstatSync(file);
    if (stat.isSymbolicLink()) state[name] = `link to ${fs.readlinkSync(file)}`;
    else if (stat.isDirectory()) {
      state[name] = `folder ${stat.mode}`;
      for (const each of fs.readdirSync(file)) visit(path.join(name, each));
    } else {
      const hash = createHash("sha1").update(fs.readFileSync(file)).digest("hex");
      state[name] = `file ${stat.mode} ${stat.nlink} ${hash} ${hasDates && !GIT_OBJECT.test(name) ? stat.mtimeMs : ""}`;
    }
  };
  visit(".");
  return state;
}
