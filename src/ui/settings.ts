/** A browser may refuse storage, especially to a framed page. Settings then last as long as the page. */
const fallback = new Map<string, string>();

export function readSetting(key: string): string | undefined {
  try {
    return localStorage.getItem(key) ?? fallback.get(key);
  } catch {
    return fallback.get(key);
  }
}

export function writeSetting(key: string, value: string): void {
  try {
    localStorage.setItem(key, value);
  } catch {
    fallback.set(key, value);
  }
}
