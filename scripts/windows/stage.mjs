// A copy of the checkout whose packages are those for Windows.
import fs from "node:fs";
import path from "node:path";
import { installForWindows } from "./wine.mjs";

const CHECKOUT = path.join(import.meta.dirname, "../..");
const LEFT_OUT = ["node_modules", ".git"];

export function stageCheckout(folder) {
  const entriesOf = (each) => fs.readdirSync(each).filter((name) => !LEFT_OUT.includes(name));
  fs.mkdirSync(folder, { recursive: true });
  for (const name of entriesOf(folder)) fs.rmSync(path.join(folder, name), { recursive: true });
  for (const name of entriesOf(CHECKOUT))
    fs.cpSync(path.join(CHECKOUT, name), path.join(folder, name), { recursive: true });

  const wanted = fs.readFileSync(path.join(folder, "package-lock.json"));
  const installed = path.join(folder, "node_modules/.installed-from.json");
  if (!fs.existsSync(installed) || !wanted.equals(fs.readFileSync(installed))) {
    installForWindows(["ci", "--include=dev"], folder);
    fs.writeFileSync(installed, wanted);
  }
  return folder;
}
