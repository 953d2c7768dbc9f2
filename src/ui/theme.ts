const KEY = "hallway theme";

/** A browser may refuse storage, to a framed page above all. What is set then lasts as long as the page. */
const fallback = new Map<string, string>();

export function recall(key: string): string | undefined {
  try {
    return localStorage.getItem(key) ?? fallback.get(key);
  } catch {
    return fallback.get(key);
  }
}

export function remember(key: string, value: string): void {
  try {
    localStorage.setItem(key, value);
  } catch {
    fallback.set(key, value);
  }
}

/** The system's theme holds until a person picks the other. */
export function applyTheme(): void {
  document.documentElement.dataset.theme = recall(KEY) ?? "";
}

export function toggleTheme(): void {
  const dark =
    (recall(KEY) ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")) === "dark";
  remember(KEY, dark ? "light" : "dark");
  applyTheme();
}
