import type { ImportPlan } from "./import-plan.ts";
import type { Pairing } from "./pairing.ts";
import type { Importing } from "./programme.ts";
import type { IncomingTalk } from "./records.ts";
import { repeatedTalks, wasMisread } from "./reread.ts";
import type { StoredProgramme, StoredRecord } from "./stored-programme.ts";

/** An import's changes so far. `lists` and `places` hold the speakers and rooms that talks are to get. */
export interface PendingChanges extends Record<"talks" | "speakers" | "rooms", ImportPlan> {
  lists: Map<number, number[]>;
  places: Map<number, number | null>;
}

/** Removes what an earlier import of the file created by mistake and, with `--prune`, all else that the file lacks. */
export function removeAbsent(
  pending: PendingChanges,
  fresh: IncomingTalk[],
  { reread, talks, speakers, rooms }: Pairing,
  { others, links }: StoredProgramme,
  { prune, warn }: Importing,
): void {
  const repeats = new Set(reread ? repeatedTalks(talks.left, talks.pairs, talks.memories) : []);
  for (const talk of talks.left) {
    if (prune || repeats.has(talk)) pending.talks.remove(talk);
    else
      warn(
        `talk ${talk.id}`,
        `"${talk.row.title}" is not in the file any more, and was kept. --prune removes it`,
      );
  }
  if (!prune && !reread) return;

  const staying = others.filter(({ id }) => !pending.talks.removed.has(id));
  const lists = new Map([...staying.map(({ id }) => [id, links.get(id) ?? []] as const), ...pending.lists]);
  const places = new Map([...staying.map(({ id, room_id }) => [id, room_id] as const), ...pending.places]);
  function sweep(
    plan: ImportPlan,
    left: StoredRecord[],
    used: (number | null)[],
    idsOf: (talk: StoredRecord) => unknown[],
  ): void {
    const uses = fresh.flatMap((talk, index) => {
      const known = talks.pairs[index];
      return known ? idsOf(known).map((id) => ({ id, talk })) : [];
    });
    const byId = Map.groupBy(uses, ({ id }) => id);
    const going = left.filter(
      (known) => prune || wasMisread(known, byId.get(known.id)?.map(({ talk }) => talk) ?? []),
    );
    const kept = plan.removeUnused(going, new Set(used));
    for (const { row } of prune ? kept : [])
      warn(String(row.name), "Not in the file any more, but kept for the talks that remain");
  }
  sweep(pending.speakers, speakers.left, [...lists.values()].flat(), ({ id }) => links.get(id) ?? []);
  const planned = staying.map(({ planned_room }) => planned_room);
  sweep(pending.rooms, rooms.left, [...places.values(), ...planned], ({ row }) => [row.room_id]);
}
