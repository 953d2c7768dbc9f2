export const API_ROOT = document.documentElement.dataset.api as string;

const STORAGE_KEY = `hallway session ${API_ROOT}`;

export interface Session {
  access_token: string;
  refresh_token?: string;
  /** The token endpoint, where the session is refreshed. */
  endpoint?: string;
}

export const getSession = (): Session | undefined =>
  JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "null") ?? undefined;

export const setSession = (session: Session | undefined): void =>
  sessionStorage.setItem(STORAGE_KEY, JSON.stringify(session ?? null));
