import type { ChangedTalk, Changes, ReleasedTalk, Slot } from "../../../db/conference/schema.ts";
import { WALL_FIELDS } from "../time.ts";

const slotOf = ({ day, start_time, end_time, room }: ReleasedTalk): Slot<string> => ({
  day,
  start_time,
  end_time,
  room,
});
const listed = (talk: ReleasedTalk): ChangedTalk => ({ id: talk.id, title: talk.title, ...slotOf(talk) });

/** Rooms are compared by id, since a new name moves nobody. */
const hasMoved = (old: ReleasedTalk, talk: ReleasedTalk): boolean =>
  old.room_id !== talk.room_id || WALL_FIELDS.some((name) => old[name] !== talk[name]);

/** Compares two public programmes. A removed talk is described as it was, so nothing of a draft shows. */
export function findChanges(before: ReleasedTalk[], after: ReleasedTalk[]): Changes {
  const changes: Changes = { new: [], moved: [], cancelled: [], removed: [] };
  const unmatched = new Map(before.map((talk) => [talk.id, talk]));
  for (const talk of after) {
    const old = unmatched.get(talk.id);
    unmatched.delete(talk.id);
    if (talk.cancelled) {
      if (!old?.cancelled) changes.cancelled.push(listed(talk));
    } else if (!old || old.cancelled) changes.new.push(listed(talk));
    else if (hasMoved(old, talk)) changes.moved.push({ ...listed(talk), from: slotOf(old) });
  }
  changes.removed = [...unmatched.values()].map(listed);
  return changes;
}
