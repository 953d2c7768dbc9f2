import type { App } from "../index.ts";

export interface Served {
  app: Pick<App, "fetch">;
  /** What to try next. */
  hints(origin: string): string[][];
  close?(): void | Promise<void>;
}

export const pages = (origin: string): string[][] => [
  ["Console", `${origin}/admin`],
  ["Docs", `${origin}/docs`],
];
