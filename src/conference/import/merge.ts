import { sql } from "drizzle-orm";
import { talksSpeakers } from "../../../db/conference/schema.ts";
import type { Statement } from "../../index.ts";
import { CHUNK_ROWS, inChunks, insertAll } from "../bulk.ts";
import { TIME_FIELDS } from "../time.ts";
import { editedTimes, isMovedInFile, type Pair } from "./edited-times.ts";
import { changedValues, ImportPlan, STAYS_DELETED } from "./import-plan.ts";
import { type LastImport, mark, NOTHING, unpaired } from "./last-import.ts";
import type { Pairing } from "./pairing.ts";
import type { Pause } from "./pause.ts";
import type { Importing, Programme } from "./programme.ts";
import { removeAbsent } from "./prune.ts";
import type { Incoming, IncomingTalk, Records } from "./records.ts";
import { roomPositions } from "./room-positions.ts";
import type { StoredProgramme, StoredRecord } from "./stored-programme.ts";

/**
 * Works out what a file changes. Each field is written only if the file has changed it since the
 * last import, which is how edits made here survive. Times that were not edited always follow the file.
 */
export class Merge {
  readonly talks: ImportPlan;
  readonly speakers: ImportPlan;
  readonly rooms: ImportPlan;
  /** The file's talks that are new here. */
  readonly created: IncomingTalk[] = [];
  readonly #stored: StoredProgramme;
  readonly #importing: Importing;
  readonly #pairing: Pairing;
  /** What the last import called each speaker. */
  readonly #lastNames: Map<number, string | undefined>;
  /** The id of each of the file's speakers and rooms. */
  readonly #ids = new Map<Incoming | undefined, number>();
  /** The talks whose speakers or room will change. */
  readonly #lists = new Map<number, number[]>();
  readonly #places = new Map<number, number | null>();

  constructor(pairing: Pairing, stored: StoredProgramme, importing: Importing) {
    const now = new Date().toISOString();
    this.talks = new ImportPlan("talk", now, importing.dryRun);
    this.speakers = new ImportPlan("speaker", now, importing.dryRun);
    this.rooms = new ImportPlan("room", now, importing.dryRun);
    this.#stored = stored;
    this.#importing = importing;
    this.#pairing = pairing;
    this.#lastNames = new Map(stored.speakers.map(({ id, memory }) => [id, memory.name]));
  }

  /** Fills the three plans. */
  async plan(programme: Programme, records: Records, pause: Pause): Promise<void> {
    const [stored, importing] = [this.#stored, this.#importing];
    const { memories, pairs } = this.#pairing.talks;
    const deleted = new Set<StoredRecord | undefined>(stored.deleted);
    const entries = records.talks.map((talk, index) => ({
      talk,
      memory: memories[index] ?? {},
      known: pairs[index],
    }));
    const wanted = entries.filter(({ known }) => importing.restore || !deleted.has(known));
    const published = wanted.filter(
      ({ talk, known }) => talk.values.status !== "draft" && known?.row.status !== "draft",
    );
    const partsOf = (some: typeof entries): Set<Incoming | undefined> =>
      new Set(some.flatMap(({ talk }) => [talk.room, ...talk.speakers]));
    const needless = partsOf(entries).difference(partsOf(wanted));
    this.#mergeRooms(records.rooms, needless);
    const waiting = partsOf(wanted).difference(partsOf(published));
    this.#mergeSpeakers(records.speakers, needless, waiting, this.#withdrawn(records.talks));
    await pause();

    const living = entries.flatMap(({ talk, known }) =>
      known && !deleted.has(known) ? { talk, known } : [],
    );
    const edited = editedTimes(living, stored);
    const zones = [undefined, importing.timezone, programme.conference.timezone, stored.conference.timezone];
    const guids = new Set(stored.others.map(({ guid }) => guid));
    for (const { talk, memory, known } of entries) {
      if (known && !deleted.has(known)) {
        this.#updateTalk(
          { talk, known },
          memory,
          edited.has(known) && !isMovedInFile({ talk, known }, zones),
        );
      } else if (known && !importing.restore) {
        this.talks.remember(known, memory);
        importing.lose(`${talk.where} "${talk.values.title}"`, STAYS_DELETED);
      } else {
        if (known) this.talks.forget(known);
        this.#createTalk(talk, memory, guids);
      }
      await pause();
    }
    if (importing.prune) for (const known of unpaired(stored.deleted, pairs)) this.talks.forget(known);
    const { talks, speakers, rooms } = this;
    const pending = { talks, speakers, rooms, lists: this.#lists, places: this.#places };
    removeAbsent(pending, records.talks, this.#pairing, stored, importing);
  }

  #speakersOf = ({ speakers }: IncomingTalk): number[] =>
    speakers.map((speaker) => this.#ids.get(speaker) as number);

  /** `needless` are the speakers and rooms that only deleted talks have. They are not created again. */
  #mergeRooms(rooms: Incoming[], needless: Set<unknown>): void {
    const { memories, pairs } = this.#pairing.rooms;
    const positions = roomPositions(
      rooms.map((_, index) => pairs[index]),
      this.#stored,
    );
    rooms.forEach((room, index) => {
      const position = positions[index];
      const place = position === undefined ? {} : { position };
      const [known, memory = {}] = [pairs[index], memories[index]];
      // Names are unique, so a room that someone else made is used as it is.
      const id = known?.id ?? this.#stored.roomIds.get(room.values.name as string);
      if (known) this.rooms.update(known, { ...changedValues(room.values, memory, known), ...place }, memory);
      else if (id) this.rooms.counts.unchanged++;
      else if (needless.has(room)) return;
      this.#ids.set(room, id ?? this.rooms.create({ ...room.values, ...place }, memory));
    });
  }

  /** The speakers who are public only because an earlier import mistook drafts for confirmed talks. */
  #withdrawn(talks: IncomingTalk[]): Set<number> {
    const { reread, talks: paired } = this.#pairing;
    const drafts = new Set(
      paired.pairs.flatMap((known, index) =>
        reread &&
        known &&
        known.row.status !== "draft" &&
        known.memory.status !== mark("draft") &&
        talks[index]?.values.status === "draft"
          ? known.id
          : [],
      ),
    );
    const { links, talks: storedTalks } = this.#stored;
    const hidden = drafts.union(
      new Set(storedTalks.flatMap(({ id, row }) => (row.status === "draft" ? id : []))),
    );
    const speakersOf = (ids: Set<number>): Set<number> =>
      new Set([...ids].flatMap((id) => links.get(id) ?? []));
    return speakersOf(drafts).difference(speakersOf(new Set(links.keys()).difference(hidden)));
  }

  /** `waiting` are the speakers whose talks are all drafts. */
  #mergeSpeakers(
    speakers: Incoming[],
    needless: Set<unknown>,
    waiting: Set<unknown>,
    withdrawn: Set<number>,
  ): void {
    const { memories, pairs } = this.#pairing.speakers;
    const taken = new Set(pairs.map((known) => known?.id));
    speakers.forEach((speaker, index) => {
      const [memory = {}, waits] = [memories[index], waiting.has(speaker)];
      const shared = this.#stored.shared.get(speaker.values.name as string);
      const known = pairs[index];
      if (known) {
        const values = changedValues(speaker.values, memory, known);
        const hides = waits && withdrawn.has(known.id) && known.row.status !== "draft";
        const fields = [...Object.keys(values), ...(hides ? ["status"] : [])];
        this.speakers.update(
          known,
          hides ? { ...values, status: "draft", awaits_talk: true } : values,
          memory,
          fields,
        );
        this.#ids.set(speaker, known.id);
      } else if (needless.has(speaker)) {
        return;
      } else if (shared && !taken.has(shared.id)) {
        // Another sheet has this speaker, so this one only fills in what is empty.
        const values = Object.entries(speaker.values).filter(
          ([name, value]) => value && shared.row[name] === null,
        );
        if (shared.row.awaits_talk && !waits) values.push(["status", "confirmed"], ["awaits_talk", false]);
        this.speakers.update({ ...shared, memory: {} }, Object.fromEntries(values), memory);
        this.#ids.set(speaker, shared.id);
        taken.add(shared.id);
      } else {
        const values = { ...speaker.values, status: waits ? "draft" : "confirmed", awaits_talk: waits };
        this.#ids.set(speaker, this.speakers.create(values, memory));
      }
    });
  }

  #createTalk(talk: IncomingTalk, memory: LastImport, guids: Set<string>): void {
    const guid = talk.guid && !guids.has(talk.guid) ? talk.guid : crypto.randomUUID();
    guids.add(guid);
    const room_id = this.#ids.get(talk.room) ?? null;
    const id = this.talks.create({ ...talk.values, ...talk.times, guid, room_id }, memory);
    this.#lists.set(id, this.#speakersOf(talk));
    this.#places.set(id, room_id);
    this.created.push(talk);
  }

  #updateTalk({ talk, known }: Pair, memory: LastImport, keepsTimes: boolean): void {
    const { row, id } = known;
    const { warn, lose } = this.#importing;
    const differs = (name: string): boolean => memory[name] !== known.memory[name];
    // A value that the last import missed does not replace one that was entered by hand since.
    const staysMended = (name: string, edited: boolean): boolean => {
      const stays = edited && this.#pairing.reread && (name === "title" || known.memory[name] === NOTHING);
      if (stays) lose(talk.where, `Its ${name} was edited here, so the file's was not taken`);
      return stays;
    };
    const values = changedValues(talk.values, memory, known);
    for (const name of Object.keys(values)) {
      if (staysMended(name, mark(row[name]) !== known.memory[name])) delete values[name];
    }
    if (row.status === "draft" && values.status) {
      warn(talk.where, "It is a draft here, and an import never publishes one");
      delete values.status;
    }
    if (values.type && row.details !== null) values.details ??= talk.values.details;
    const fields = Object.keys(values);
    const moved = keepsTimes ? [] : TIME_FIELDS.filter((name) => talk.times[name] !== row[name]);
    if (moved.length > 0) {
      Object.assign(values, talk.times);
      fields.push(...moved.filter((name, index) => index === 0 || name.endsWith("_time")));
    }
    const room = this.#ids.get(talk.room) ?? null;
    if (
      differs("room") &&
      room !== row.room_id &&
      !staysMended("room", row.room_id !== null && known.memory.room === NOTHING)
    ) {
      values.room_id = room;
      fields.push("room");
      this.#places.set(id, room);
    }
    const before = this.#stored.links.get(id) ?? [];
    const after = differs("names") ? this.#relinked(talk, known, before) : before;
    if (after.join() !== before.join()) {
      this.#lists.set(id, after);
      fields.push("speakers");
    }
    if ((values.type ?? row.type) === "break" && after.length > 0) values.type = "talk";
    // Edits are detected by comparing with the recorded wall clock, so that is kept until the file agrees with the edit.
    const staysEdited = keepsTimes && TIME_FIELDS.some((name) => talk.times[name] !== row[name]);
    this.talks.update(known, values, staysEdited ? { ...memory, wall: NOTHING } : memory, fields);
  }

  /** The file's speakers, without those who were unlinked here, and then those who were linked here. */
  #relinked(talk: IncomingTalk, known: StoredRecord, before: number[]): number[] {
    const listed = (known.memory.listed ?? "").split("\n");
    const wasListed = (id: number): boolean => listed.includes(this.#lastNames.get(id) ?? "?");
    const wanted = this.#speakersOf(talk);
    return [
      ...wanted.filter((id) => before.includes(id) || !wasListed(id)),
      ...before.filter((id) => !wanted.includes(id) && !wasListed(id)),
    ];
  }

  async statements(pause: Pause): Promise<Statement[]> {
    const { source } = this.#stored;
    const relinked = [...this.#lists.keys()].filter((id) => id > 0);
    const links = [...this.#lists].flatMap(([talk_id, ids]) =>
      ids.map((speaker_id, index) => ({ talk_id, speaker_id, position: index * 1000 })),
    );
    const named = [...this.rooms.writes(source), ...this.speakers.writes(source)];
    await pause();
    return [
      ...named,
      ...this.talks.writes(source, { room_id: this.rooms.idIn("room_id") }),
      ...inChunks(
        sql`delete from ${talksSpeakers} where talk_id in (select value from ${CHUNK_ROWS})`,
        relinked,
      ),
      ...insertAll(talksSpeakers, links, {
        talk_id: this.talks.idIn("talk_id"),
        speaker_id: this.speakers.idIn("speaker_id"),
      }),
      ...[this.talks, this.speakers, this.rooms].flatMap((plan) => plan.removals()),
    ];
  }
}
