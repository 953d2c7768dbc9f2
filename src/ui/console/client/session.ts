// The login, which all of the browser's tabs share.
import { readSetting, writeSetting } from "../../settings.ts";

export const API_ROOT = document.documentElement.dataset.api as string;

const STORAGE_KEY = `hallway session ${API_ROOT}`;

export interface Tokens {
  access_token: string;
  refresh_token?: string;
  /** The token endpoint, where the session is refreshed. */
  endpoint?: string;
}

export interface Session extends Tokens {
  /** It stays the same through refreshes, and so tells one login from the next. */
  id: string;
}

const parse = (text: string | null | undefined): Session | undefined =>
  JSON.parse(text ?? "null") ?? undefined;

export const getSession = (): Session | undefined => parse(readSetting(STORAGE_KEY));

export const setSession = (session: Session | undefined): void =>
  writeSetting(STORAGE_KEY, JSON.stringify(session ?? null));

export const startSession = (tokens: Tokens): void =>
  setSession({ ...tokens, id: crypto.getRandomValues(new Uint32Array(2)).join("-") });

/** Calls `listener` whenever another tab logs in or out. */
export function onLoginElsewhere(listener: () => void): void {
  window.addEventListener("storage", ({ key, oldValue, newValue }: StorageEvent) => {
    const isCleared = key === null;
    if (isCleared || (key === STORAGE_KEY && parse(oldValue)?.id !== parse(newValue)?.id)) listener();
  });
}
