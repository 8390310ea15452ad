// The page follows the system's theme until the reader chooses one.
const STORAGE_KEY = "inquest-theme";

const { dataset } = document.documentElement;

/** A sandboxed page has no storage, and then the choice lasts until it is closed. */
function withStorage(use: (storage: Storage) => void): void {
  try {
    use(localStorage);
  } catch {}
}

export function restoreTheme(): void {
  withStorage((storage) => (dataset.theme = storage.getItem(STORAGE_KEY) ?? ""));
}

export function toggleTheme(): void {
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  const theme = isDark ? "light" : "dark";
  dataset.theme = theme;
  withStorage((storage) => storage.setItem(STORAGE_KEY, theme));
}
