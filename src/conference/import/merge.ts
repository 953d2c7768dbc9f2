import { sql } from "drizzle-orm";
import { talksSpeakers } from "../../../db/conference/schema.ts";
import type { Statement } from "../../index.ts";
import { EACH, inChunks, insertAll } from "../bulk.ts";
import { TIME_FIELDS } from "../time.ts";
import { changedValues, Ledger } from "./ledger.ts";
import { match, memoryOf, ROOM_ROUNDS, SPEAKER_ROUNDS, TALK_ROUNDS, talkMemory } from "./memory.ts";
import type { Importing } from "./programme.ts";
import type { Incoming, IncomingTalk, Records } from "./records.ts";
import type { Known, Standing } from "./standing.ts";

/**
 * Works out what a file changes. Each field is written only if the file has changed it since the
 * last import, which is how edits made here survive.
 */
export class Merge {
  readonly talks: Ledger;
  readonly speakers: Ledger;
  readonly rooms: Ledger;
  readonly #standing: Standing;
  readonly #importing: Importing;
  /** The id of each of the file's speakers and rooms. */
  readonly #ids = new Map<Incoming | undefined, number>();
  /** The talks whose speakers or room are to be other than they are. */
  readonly #lists = new Map<number, number[]>();
  readonly #places = new Map<number, number | null>();

  constructor(records: Records, standing: Standing, importing: Importing) {
    const now = new Date().toISOString();
    this.talks = new Ledger("talk", now);
    this.speakers = new Ledger("speaker", now);
    this.rooms = new Ledger("room", now);
    this.#standing = standing;
    this.#importing = importing;
    const memories = records.talks.map(talkMemory);
    const pairs = match(memories, standing.talks, TALK_ROUNDS);
    const published = records.talks.filter(
      ({ values }, index) => values.status !== "draft" && pairs[index]?.row.status !== "draft",
    );
    const leftRooms = this.#mergeRooms(records.rooms);
    const leftSpeakers = this.#mergeSpeakers(records, new Set(published.flatMap((talk) => talk.speakers)));
    const guids = new Set(standing.others.map(({ guid }) => guid));
    const doubles = records.talks.filter(
      ({ guid }, index) => !pairs[index] && guid && guids.has(guid),
    ).length;
    if (doubles > 0 && standing.talks.length === 0) {
      importing.warn(
        "file",
        `${doubles} of these talks are here already from another source, and will be there twice. To update them instead, give that source's name with --source`,
      );
    }
    for (const [index, talk] of records.talks.entries()) {
      const known = pairs[index];
      if (known) {
        this.#updateTalk(talk, memories[index] ?? {}, known);
        continue;
      }
      const guid = talk.guid && !guids.has(talk.guid) ? talk.guid : crypto.randomUUID();
      guids.add(guid);
      const id = this.talks.create(
        { ...talk.values, ...talk.times, guid, room_id: this.#ids.get(talk.room) ?? null },
        memories[index] ?? {},
      );
      this.#lists.set(id, this.#speakersOf(talk));
      this.#places.set(id, this.#ids.get(talk.room) ?? null);
    }
    this.#prune(unpaired(standing.talks, pairs), leftSpeakers, leftRooms);
  }

  #speakersOf = ({ speakers }: IncomingTalk): number[] =>
    speakers.map((speaker) => this.#ids.get(speaker) as number);

  #mergeRooms(rooms: Incoming[]): Known[] {
    const memories = rooms.map(memoryOf);
    const pairs = match(memories, this.#standing.rooms, ROOM_ROUNDS);
    rooms.forEach((room, index) => {
      const [known, memory = {}] = [pairs[index], memories[index]];
      // Names are unique, so a room that someone else made is used as it is.
      const id = known?.id ?? this.#standing.roomIds.get(room.values.name as string);
      if (known) this.rooms.update(known, changedValues(room.values, memory, known), memory);
      else if (id) this.rooms.counts.unchanged++;
      this.#ids.set(room, id ?? this.rooms.create(room.values, memory));
    });
    return unpaired(this.#standing.rooms, pairs);
  }

  #mergeSpeakers({ speakers, talks }: Records, published: Set<Incoming>): Known[] {
    const memories = speakers.map(memoryOf);
    const pairs = match(memories, this.#standing.speakers, SPEAKER_ROUNDS);
    const speaking = new Set(talks.flatMap((talk) => talk.speakers));
    speakers.forEach((speaker, index) => {
      const [known, memory = {}] = [pairs[index], memories[index]];
      const waits = speaking.has(speaker) && !published.has(speaker);
      if (known) this.speakers.update(known, changedValues(speaker.values, memory, known), memory);
      const values = { ...speaker.values, status: waits ? "draft" : "confirmed", awaits_talk: waits };
      this.#ids.set(speaker, known?.id ?? this.speakers.create(values, memory));
    });
    return unpaired(this.#standing.speakers, pairs);
  }

  #updateTalk(talk: IncomingTalk, memory: Known["memory"], known: Known): void {
    const { row, id } = known;
    const differs = (name: string): boolean => memory[name] !== known.memory[name];
    const values = changedValues(talk.values, memory, known);
    if (row.status === "draft" && values.status) {
      this.#importing.warn(talk.where, "It is a draft here, and an import never publishes one");
      delete values.status;
    }
    if (values.type && row.details !== null) values.details ??= talk.values.details;
    const fields = Object.keys(values);
    const moved = differs("said") ? TIME_FIELDS.filter((name) => talk.times[name] !== row[name]) : [];
    if (moved.length > 0) {
      Object.assign(values, talk.times);
      fields.push(...moved.filter((name, index) => index === 0 || name.endsWith("_time")));
    }
    const room = this.#ids.get(talk.room) ?? null;
    if (differs("room") && room !== row.room_id) {
      values.room_id = room;
      fields.push("room");
      this.#places.set(id, room);
    }
    const before = this.#standing.links.get(id) ?? [];
    const after = differs("names") ? this.#relinked(talk, known, before) : before;
    if (after.join() !== before.join()) {
      this.#lists.set(id, after);
      fields.push("speakers");
    }
    if ((values.type ?? row.type) === "break" && after.length > 0) values.type = "talk";
    this.talks.update(known, values, memory, fields);
  }

  /** The file's speakers, without those who were unlinked here, and then those who were linked here. */
  #relinked(talk: IncomingTalk, known: Known, before: number[]): number[] {
    const listed = (known.memory.listed ?? "").split("\n");
    const wasListed = (id: number): boolean =>
      listed.includes(this.#standing.speakers.find((each) => each.id === id)?.memory.name ?? "?");
    const wanted = this.#speakersOf(talk);
    return [
      ...wanted.filter((id) => before.includes(id) || !wasListed(id)),
      ...before.filter((id) => !wanted.includes(id) && !wasListed(id)),
    ];
  }

  #prune(talks: Known[], speakers: Known[], rooms: Known[]): void {
    const { prune, warn } = this.#importing;
    for (const talk of talks) {
      if (prune) this.talks.remove(talk);
      else
        warn(
          `talk ${talk.id}`,
          `"${talk.row.title}" is not in the file any more, and was kept. --prune removes it`,
        );
    }
    if (!prune) return;
    const staying = this.#standing.others.filter(({ id }) => !this.talks.removed.has(id));
    const lists = new Map([
      ...staying.map(({ id }) => [id, this.#standing.links.get(id) ?? []] as const),
      ...this.#lists,
    ]);
    const places = new Map([...staying.map(({ id, room_id }) => [id, room_id] as const), ...this.#places]);
    const sweep = (ledger: Ledger, left: Known[], used: Set<number | null>): void => {
      for (const known of left) {
        if (used.has(known.id))
          warn(String(known.row.name), "Not in the file any more, but kept for the talks that remain");
        else ledger.remove(known);
      }
    };
    sweep(this.speakers, speakers, new Set([...lists.values()].flat()));
    sweep(this.rooms, rooms, new Set(places.values()));
  }

  statements(source: string): Statement[] {
    const relinked = [...this.#lists.keys()].filter((id) => id > 0);
    const links = [...this.#lists].flatMap(([talk_id, ids]) =>
      ids.map((speaker_id, index) => ({ talk_id, speaker_id, position: index * 1000 })),
    );
    return [
      ...this.rooms.writes(source),
      ...this.speakers.writes(source),
      ...this.talks.writes(source, { room_id: this.rooms.idIn("room_id") }),
      ...inChunks(sql`delete from ${talksSpeakers} where talk_id in (select value from ${EACH})`, relinked),
      ...insertAll(talksSpeakers, links, {
        talk_id: this.talks.idIn("talk_id"),
        speaker_id: this.speakers.idIn("speaker_id"),
      }),
      ...[this.talks, this.speakers, this.rooms].flatMap((ledger) => ledger.removals()),
    ];
  }
}

function unpaired(old: Known[], pairs: (Known | undefined)[]): Known[] {
  const paired = new Set(pairs);
  return old.filter((known) => !paired.has(known));
}
