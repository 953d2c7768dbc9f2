import type { Table } from "drizzle-orm";
import type { Caller } from "../../engine/schema/access.ts";
import type { Place } from "../../engine/schema/api.ts";
import type { UndoHook } from "./undo-hook.ts";

export interface HistoryOptions {
  /** Who may read the history and undo its entries. The roles `admin` and `organiser` unless given. */
  access?: (caller: Caller) => boolean;
  /** Who may erase a person from it. The role `admin` unless given. */
  erase?: (caller: Caller) => boolean;
  /** How long an entry is kept: 90 unless given. With 0, nothing is recorded. */
  days?: number;
  /** Tables that no resource serves, whose rows an undo puts back along with the records. */
  others?: readonly Table[];
  /** Whether an undo must pass the validators of the table with this SQL name. Unless given, it must for built services. */
  validates?: (table: string) => boolean;
  /** Runs before an undo is stored, which the hooks of resources do not. It may refuse it, or add to it. */
  beforeUndo?: UndoHook;
}

export interface Config extends Required<HistoryOptions> {
  place: Place;
}

export const DAY_MS = 24 * 3600 * 1000;

/** The time up to which entries have expired. */
export const expiredUpTo = ({ days }: Pick<Config, "days">): string =>
  new Date(Date.now() - days * DAY_MS).toISOString();
