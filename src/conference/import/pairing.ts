import {
  type LastImport,
  mark,
  match,
  memoryOf,
  ROOM_ROUNDS,
  SLOT_ROUNDS,
  SPEAKER_ROUNDS,
  TALK_ROUNDS,
  talkMemory,
  unpaired,
} from "./last-import.ts";
import { mapInSteps, type Pause } from "./pause.ts";
import type { Programme } from "./programme.ts";
import type { Records } from "./records.ts";
import { pairByName, pairTalks } from "./reread.ts";
import type { StoredProgramme, StoredRecord } from "./stored-programme.ts";

/** For each of a file's records of one kind: its memory, and the stored record that it is, if any. */
export interface Paired {
  memories: LastImport[];
  pairs: (StoredRecord | undefined)[];
  /** The stored records that the file lacks. */
  left: StoredRecord[];
}

export interface Pairing extends Record<keyof Records, Paired> {
  /** The file may be unchanged since the last import, in which case any difference comes from how it was read. */
  reread: boolean;
}

/** Finds the stored record for each of the file's. A talk's may be one that was deleted here. */
export async function pairRecords(
  { digest }: Programme,
  records: Records,
  stored: StoredProgramme,
  pause: Pause,
): Promise<Pairing> {
  const sameFile = digest !== undefined && stored.conferenceMemory.digest === mark(digest);
  const all = [...stored.talks, ...stored.deleted];
  // Release 0.1 kept no digest, so any file may be the one that it read.
  const reread = sameFile || (all.length > 0 && !("digest" in stored.conferenceMemory));

  const memories = await mapInSteps(records.talks, pause, talkMemory);
  let pairs = match(memories, all, TALK_ROUNDS);
  if (reread) pairs = pairTalks(records.talks, memories, all, pairs, sameFile);
  pairs = match(memories, stored.talks, SLOT_ROUNDS, pairs);
  await pause();

  // Similar names count as the same speaker or room only if they belong to the same talk.
  const candidates = new Map<unknown, number[]>();
  records.talks.forEach((talk, index) => {
    const linked = stored.links.get(pairs[index]?.id ?? 0) ?? [];
    for (const each of [...talk.speakers, talk.room]) {
      if (!reread || !each) continue;
      if (!candidates.has(each)) candidates.set(each, []);
      candidates.get(each)?.push(...(each === talk.room ? [pairs[index]?.row.room_id as number] : linked));
    }
  });
  const named = (kind: "speakers" | "rooms", rounds: typeof ROOM_ROUNDS): Paired => {
    const [fresh, old] = [records[kind], stored[kind]];
    const memories = fresh.map(memoryOf);
    const exact = match(memories, old, rounds);
    const fits = (index: number, { id }: StoredRecord): boolean =>
      Boolean(candidates.get(fresh[index])?.includes(id)) &&
      !(kind === "rooms" && stored.roomIds.has(fresh[index]?.values.name as string));
    const pairs = reread ? pairByName(fresh, old, "name", exact, fits) : exact;
    return { memories, pairs, left: unpaired(old, pairs) };
  };
  return {
    reread,
    talks: { memories, pairs, left: unpaired(stored.talks, pairs) },
    speakers: named("speakers", SPEAKER_ROUNDS),
    rooms: named("rooms", ROOM_ROUNDS),
  };
}
