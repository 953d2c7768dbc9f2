import { index, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { StoredFile } from "../../src/index.ts";

export interface Link {
  type: string;
  url: string;
  title?: string;
}

/** A record's text fields in other languages, such as `{ de: { title: "…" } }`. */
export type Translations = Record<string, Record<string, string>>;

/** Where and when a talk is. `Room` is the room's id in a plan, and its name in a release. */
export interface Slot<Room = number> {
  day: string | null;
  start_time: string | null;
  end_time: string | null;
  room: Room | null;
}

export interface ChangedTalk extends Slot<string> {
  id: number;
  title: string;
}

/** What a release has changed since the one before. No talk is in two lists. */
export interface Changes {
  new: ChangedTalk[];
  moved: (ChangedTalk & { from: Slot<string> })[];
  cancelled: ChangedTalk[];
  removed: ChangedTalk[];
}

/** A public talk, as a release left it. */
export interface ReleasedTalk extends ChangedTalk {
  room_id: number | null;
  cancelled: boolean;
}

const identity = {
  id: integer().primaryKey({ autoIncrement: true }),
  guid: text()
    .notNull()
    .$defaultFn(() => crypto.randomUUID()),
};
const translations = { translations: text({ mode: "json" }).$type<Translations>() };
const timestamps = { created_at: text().notNull(), updated_at: text().notNull() };

/** Holds one row, which a migration inserts. */
export const conference = sqliteTable("conference", {
  ...identity,
  title: text(),
  acronym: text(),
  url: text(),
  /** Null until it is set or imported; times are then read as UTC. */
  timezone: text(),
  day_change: text().notNull().default("04:00"),
  ratings_open: integer({ mode: "boolean" }).notNull().default(false),
  /** The language of the programme's own text. */
  language: text(),
  colour: text(),
  logo: text({ mode: "json" }).$type<StoredFile>(),
  ...translations,
  ...timestamps,
});

export const speakers = sqliteTable("speakers", {
  ...identity,
  name: text().notNull(),
  title: text(),
  company: text(),
  url_company: text(),
  twitter: text(),
  bio: text(),
  status: text({ enum: ["confirmed", "draft"] })
    .notNull()
    .default("confirmed"),
  /** Whether the speaker was created inside a draft talk, and is to be published with it. */
  awaits_talk: integer({ mode: "boolean" }).notNull().default(false),
  links: text({ mode: "json" }).$type<Link[]>().notNull().default([]),
  contact: text({ mode: "json" }).$type<{ email?: string; phone?: string }>(),
  photo: text({ mode: "json" }).$type<StoredFile>(),
  ...translations,
  ...timestamps,
});

export const rooms = sqliteTable("rooms", {
  ...identity,
  name: text().notNull().unique(),
  capacity: integer(),
  description: text(),
  /** Rooms with no position come after the others, in the order of their ids. */
  position: integer(),
  ...translations,
  ...timestamps,
});

export const talks = sqliteTable(
  "talks",
  {
    ...identity,
    title: text().notNull(),
    subtitle: text(),
    abstract: text(),
    description: text(),
    track: text(),
    language: text(),
    format: text(),
    day: text(),
    start_time: text(),
    end_time: text(),
    starts_at: text(),
    ends_at: text(),
    duration: integer(),
    status: text({ enum: ["confirmed", "draft", "cancelled"] })
      .notNull()
      .default("confirmed"),
    links: text({ mode: "json" }).$type<Link[]>().notNull().default([]),
    type: text({ enum: ["talk", "workshop", "panel", "break"] })
      .notNull()
      .default("talk"),
    details: text({ mode: "json" }).$type<Record<string, unknown>>(),
    do_not_record: integer({ mode: "boolean" }).notNull().default(false),
    room_id: integer().references(() => rooms.id),
    /** Where the talk will be at the next release. */
    planned: text({ mode: "json" }).$type<Slot>(),
    ...translations,
    ...timestamps,
  },
  (table) => [
    index("talks_day").on(table.day, table.status),
    index("talks_room").on(table.room_id, table.day),
  ],
);

export const talksSpeakers = sqliteTable(
  "talks_speakers",
  {
    talk_id: integer()
      .notNull()
      .references(() => talks.id, { onDelete: "cascade" }),
    speaker_id: integer()
      .notNull()
      .references(() => speakers.id, { onDelete: "cascade" }),
    position: integer().notNull().default(0),
  },
  (table) => [
    primaryKey({ columns: [table.talk_id, table.speaker_id] }),
    index("talks_speakers_speaker").on(table.speaker_id),
  ],
);

/** Its name leaves `releases` to a project that serves the conference beside tables of its own. */
export const releases = sqliteTable("programme_releases", {
  ...identity,
  name: text().notNull(),
  notes: text(),
  changes: text({ mode: "json" }).$type<Changes>().notNull(),
  ...timestamps,
  /** What the next release is compared with. It is last, so that SQLite need not read past it. */
  programme: text({ mode: "json" }).$type<ReleasedTalk[]>().notNull(),
});

/** Where each imported record came from, and what the file said of it last. */
export const imported = sqliteTable(
  "imported",
  {
    kind: text({ enum: ["conference", "talk", "speaker", "room"] }).notNull(),
    record_id: integer().notNull(),
    source: text().notNull(),
    /** The record's key and fields in the file. Long fields are stored as digests. */
    memory: text({ mode: "json" }).notNull(),
  },
  (table) => [primaryKey({ columns: [table.source, table.kind, table.record_id] })],
);

export const attachments = sqliteTable(
  "attachments",
  {
    ...identity,
    talk_id: integer()
      .notNull()
      .references(() => talks.id, { onDelete: "cascade" }),
    title: text(),
    file: text({ mode: "json" }).$type<StoredFile>().notNull(),
    ...timestamps,
  },
  (table) => [index("attachments_talk").on(table.talk_id)],
);

export const ratings = sqliteTable(
  "ratings",
  {
    ...identity,
    talk_id: integer()
      .notNull()
      .references(() => talks.id, { onDelete: "cascade" }),
    score: integer().notNull(),
    comment: text(),
    ...timestamps,
  },
  (table) => [index("ratings_talk").on(table.talk_id)],
);
