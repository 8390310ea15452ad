// Where the page's script starts.
import { DATA_ELEMENT_ID, type Report } from "../model.ts";
import { App } from "./app.ts";
import { Catalog } from "./catalog.ts";
import { type Shortcut, helpDialog, listenFor } from "./keys.ts";
import { restoreTheme, toggleTheme } from "./theme.ts";

const report: Report = JSON.parse(document.getElementById(DATA_ELEMENT_ID)!.textContent);
const showHelp = (): void => help.showModal();
const app = new App(new Catalog(report), showHelp);

const SHORTCUTS: Shortcut[] = [
  { keys: ["j", "ArrowDown"], label: "j ↓", purpose: "Next test", run: () => app.move(1) },
  { keys: ["k", "ArrowUp"], label: "k ↑", purpose: "Previous test", run: () => app.move(-1) },
  {
    keys: ["Home", "End"],
    label: "Home End",
    purpose: "First or last test",
    run: (key) => app.move(key === "Home" ? -Infinity : Infinity),
  },
  { keys: ["Enter"], label: "Enter", purpose: "Go into the test", run: () => app.focusPane() },
  { keys: ["Escape"], label: "Esc", purpose: "Back to the list, then clear the filters", run: () => app.stepBack() },
  { keys: ["/"], label: "/", purpose: "Search", run: () => app.focusSearch() },
  {
    keys: [..."1234567"],
    label: "1–7",
    purpose: "Filter by state, in the order shown",
    run: (key) => app.filters.pressChip(Number(key) - 1),
  },
  { keys: ["o"], label: "o", purpose: "Overview and timeline", run: () => app.toggleOverview() },
  { keys: ["t"], label: "t", purpose: "Light or dark", run: toggleTheme },
  { keys: ["?"], label: "?", purpose: "This list", run: showHelp },
];
const help = helpDialog(SHORTCUTS);

restoreTheme();
document.body.append(app.view, help);
app.render();
listenFor(SHORTCUTS);
