import { readSetting, writeSetting } from "./settings.ts";

const THEME_KEY = "hallway theme";

/** The page follows the system's theme until a person picks one. */
export function applyTheme(): void {
  document.documentElement.dataset.theme = readSetting(THEME_KEY) ?? "";
}

export function toggleTheme(): void {
  const systemTheme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const theme = readSetting(THEME_KEY) ?? systemTheme;
  writeSetting(THEME_KEY, theme === "dark" ? "light" : "dark");
  applyTheme();
}
