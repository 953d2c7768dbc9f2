import { createHash } from "node:crypto";
import type { Translations } from "../../../db/conference/schema.ts";
import type { Times } from "../time.ts";
import type { Incoming, IncomingTalk } from "./records.ts";

/**
 * What a file said of a record: each value as JSON, or a digest of that where it is long. It is kept in
 * the column `imported.memory`, so that the next import can tell the file's changes from edits made here.
 */
export type LastImport = Record<string, string>;

export function mark(value: unknown): string {
  const text = JSON.stringify(value ?? null);
  return text.length <= 40 ? text : createHash("sha1").update(text).digest("base64url").slice(0, 16);
}

export const NOTHING = mark(null);
export const marks = (values: Record<string, unknown>): LastImport =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, mark(value)]));

/** Each text of some translations, by its language and field, as in "de title". */
export const textsOf = (translations: unknown): Map<string, string> =>
  new Map(
    Object.entries((translations ?? {}) as Translations).flatMap(([language, texts]) =>
      Object.entries(texts).map(([field, text]) => [`${language} ${field}`, text] as const),
    ),
  );

/** Each translated text is remembered by itself. With none there is no member, as in earlier releases. */
export const valueMarks = ({ translations, ...values }: Record<string, unknown>): LastImport => ({
  ...marks(values),
  ...(translations ? { translations: JSON.stringify(marks(Object.fromEntries(textsOf(translations)))) } : {}),
});

export const translationMarks = ({ translations = "{}" }: LastImport): LastImport => JSON.parse(translations);

/** The key is kept as a digest, since some files make a person's from their e-mail address. */
export const memoryOf = ({ key, values }: Incoming): LastImport => ({
  ...valueMarks(values),
  key: mark(key?.padEnd(40)),
});

/** A talk's wall clock, which stays as it is when the conference's zone is changed. */
export const wallOf = ({ day, start_time, end_time }: Partial<Times>): string =>
  JSON.stringify([day, start_time, end_time]);

/** Whether a talk was last imported by release 0.1, which did not remember the wall clock that it wrote. */
export const predatesWall = (memory: LastImport): boolean => !("wall" in memory);

/** Whether the last import found no start time for a talk. */
export const lackedTime = ({ start = NOTHING }: LastImport): boolean => /null\]?$/.test(start);

export function talkMemory(talk: IncomingTalk): LastImport {
  const { day, start_time } = talk.times;
  const names = talk.speakers.map(({ values }) => values.name);
  const [start, room] = [day || start_time ? [day, start_time] : null, talk.room?.values.name];
  return {
    ...memoryOf(talk),
    ...marks({ start, said: talk.said, room, names: names.length > 0 ? names : null }),
    wall: wallOf(talk.times),
    listed: names.map(mark).join("\n"),
  };
}

/** The members that must be alike in one round of matching. One that ends in `?` may be empty. */
export interface Round {
  by: string[];
  /** Only where one of the two files gives the record no key. */
  keyless?: boolean;
  /** Only where no other record of either file is alike. */
  sole?: boolean;
}

/** From sure to likely. Keys repeat and shift in real files, so a key alone comes late. */
export const TALK_ROUNDS: Round[] = [
  { by: ["key?", "title", "start?", "room?"] },
  { by: ["key", "title", "start"] },
  { by: ["key", "title", "room"] },
  { by: ["key", "title"] },
  { by: ["title", "start", "room?"] },
  { by: ["title", "names"], sole: true },
  { by: ["key", "start", "room?"] },
  { by: ["key"] },
  { by: ["title", "start"], keyless: true },
  { by: ["title", "names?", "room?"], keyless: true },
  { by: ["title"], keyless: true },
  { by: ["abstract", "names?"], keyless: true, sole: true },
  { by: ["start", "room?", "names"], keyless: true },
];
/** Not tried on deleted talks, because a new talk that takes a deleted one's slot must still be created. */
export const SLOT_ROUNDS: Round[] = [{ by: ["start", "room?", "names?"], keyless: true }];
export const SPEAKER_ROUNDS: Round[] = [
  { by: ["key?", "name"] },
  { by: ["name"] },
  { by: ["key"], sole: true },
];
export const ROOM_ROUNDS: Round[] = [{ by: ["name"] }];

export function unpaired<Old>(old: Old[], pairs: (Old | undefined)[]): Old[] {
  const paired = new Set(pairs);
  return old.filter((each) => !paired.has(each));
}

/** Pairs each record of this file with one of the last, each at most once, and repeats in order. `earlier` pairs stay. */
export function match<Old extends { memory: LastImport }>(
  fresh: LastImport[],
  old: Old[],
  rounds: Round[],
  earlier: (Old | undefined)[] = [],
): (Old | undefined)[] {
  const pairs = fresh.map((_, index) => earlier[index]);
  const free = new Set(unpaired(old, pairs));
  for (const { by, keyless, sole } of rounds) {
    if (free.size === 0) break;
    const parts = by.map((name) => ({ name: name.replace("?", ""), needed: !name.endsWith("?") }));
    const label = (memory: LastImport): string | undefined =>
      parts.some(({ name, needed }) => needed && (memory[name] ?? NOTHING) === NOTHING)
        ? undefined
        : parts.map(({ name }) => memory[name]).join("\n");
    const waiting = Map.groupBy(sole ? old : free, ({ memory }) => label(memory));
    const rivals = sole ? Map.groupBy(fresh, label) : undefined;
    for (const group of waiting.values()) group.reverse();
    fresh.forEach((memory, index) => {
      const key = pairs[index] ? undefined : label(memory);
      const group = key === undefined ? undefined : waiting.get(key);
      if (keyless && memory.key !== NOTHING && group?.at(-1)?.memory.key !== NOTHING) return;
      if (rivals && (group?.length !== 1 || rivals.get(key)?.length !== 1)) return;
      const found = group?.pop();
      if (found && free.delete(found)) pairs[index] = found;
    });
  }
  return pairs;
}
