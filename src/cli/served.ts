import type { Definition } from "../builder/definition/types.ts";
import type { BuiltApp } from "../builder/index.ts";

export interface Served {
  app: BuiltApp;
  /** What to try next. */
  hints(origin: string, definition: Definition): string[][];
  close?(): void | Promise<void>;
}

export const pages = (origin: string): string[][] => [
  ["Console", `${origin}/admin`],
  ["Docs", `${origin}/docs`],
];
