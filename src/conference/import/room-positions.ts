import { LAST_POSITION } from "../room-order.ts";
import type { StoredProgramme, StoredRecord } from "./stored-programme.ts";

/**
 * A position for each of a file's rooms that has none yet, after all those that have one. `pairs` holds the
 * stored record of each, if there is one. None are given if the rooms are in the file's order anyway, or if they
 * would overtake a room with no position that the file does not have.
 */
export function roomPositions(
  pairs: (StoredRecord | undefined)[],
  { roomPositions: stored }: StoredProgramme,
): (number | undefined)[] {
  const needsOne = (known: StoredRecord | undefined): boolean => !known || known.row.position === null;
  const ids = pairs.filter(needsOne).map((known) => known?.id);
  const overtakes = [...stored].some(([id, position]) => position === null && !ids.includes(id));
  const isInOrder = ids.every((id, index) => id !== undefined && id > (ids[index - 1] ?? 0));
  if (overtakes || isInOrder) return [];
  let last = Math.max(0, ...[...stored.values()].map((position) => position ?? 0));
  return pairs.map((known) => (needsOne(known) ? Math.min(++last, LAST_POSITION) : undefined));
}
