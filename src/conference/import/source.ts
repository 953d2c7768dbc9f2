import { and, eq, or, sql } from "drizzle-orm";
import { imported, talks } from "../../../db/conference/schema.ts";
import { type Database, drizzleOf, type Statement } from "../../index.ts";
import { CHUNK_ROWS, inChunks } from "../bulk.ts";
import { type LastImport, mark, NOTHING, predatesWall } from "./last-import.ts";
import type { Importing, Programme, TalkIn } from "./programme.ts";
import { lettersOf, lettersOfAll } from "./reread.ts";

/** A talk that a source gave. Its row's members are null once it is deleted. */
interface ImportedTalk {
  source: string;
  id: number;
  title: string | null;
  created_at: string | null;
  memory: LastImport;
}

export interface Source {
  name: string;
  /** The other nameless files of its kind, with which it shares speakers. */
  siblings: string[];
  /** Talks that turn out to be another file's, and the statements that give them a source of their own. */
  splitOff: { talks: number[]; statements: Statement[] };
}

const NOTHING_SPLIT_OFF: Source["splitOff"] = { talks: [], statements: [] };
/** Titles that most programmes have, and that therefore identify none. */
const ROUTINE = /lunch|coffee|break|pause|welcome|opening|closing|registration|keynote|dinner/i;
/** A shorter id may be a row's number. */
const UNIQUE_KEY_LENGTH = 8;

/** Fingerprints of a talk. One that matches is enough to recognise the talk after an edit. */
function signsOf(title: string | null, { names, start, abstract, key, ...more }: LastImport): string[] {
  const titles = [more.title, title && lettersOf(title)].filter(Boolean);
  const has = (value: string | undefined): boolean => value !== NOTHING;
  return [
    ...titles.flatMap((each) => [`${each} by ${names}`, ...(has(start) ? [`${each} at ${start}`] : [])]),
    ...(has(names) && has(start) ? [`${names} at ${start}`] : []),
    ...(has(abstract) ? [`on ${abstract}`] : []),
    ...(has(key) ? [`id ${key}`] : []),
  ];
}

function signsOfTalk({ title = "", speakers, start, abstract, key = "", ...more }: TalkIn): string[] {
  const memory = {
    title: mark(title),
    names: mark(speakers.length > 0 ? speakers.map(({ name }) => name) : null),
    start: mark(start?.day && start.clock ? [start.day, start.clock] : null),
    abstract: mark(abstract || null),
    key: mark(key.length < UNIQUE_KEY_LENGTH ? null : key.padEnd(40)),
  };
  // The last reading may have missed the speakers. A title of several words is a sign by itself.
  const titled = [`${lettersOf(title)} by ${NOTHING}`, `titled ${lettersOf(title)}`];
  const others = [
    title,
    abstract,
    more.subtitle,
    more.format,
    more.track,
    more.room,
    speakers.map(({ name }) => name).join(),
  ];
  return [...signsOf(title, memory), ...titled, ...lettersOfAll(others).map((text) => `misread ${text}`)];
}

const signsOfImported = ({ title, memory }: ImportedTalk): string[] => [
  ...signsOf(title, memory),
  ...(title?.includes(" ") && !ROUTINE.test(title) ? [`titled ${lettersOf(title)}`] : []),
  // Release 0.1 may have taken another column for the title, or more than the title.
  ...(title && predatesWall(memory)
    ? lettersOfAll([title, ...title.split(/ [-–@/] |[\n([|]/)]).map((text) => `misread ${text}`)
    : []),
];

/** Leaves out breaks and the like, unless there is nothing else. */
function distinctive<Talk extends { title?: string | null }>(
  all: Talk[],
  speaks: (talk: Talk) => boolean,
): Talk[] {
  const mostSpeak = all.filter(speaks).length > all.length / 2;
  const chosen = all.filter((talk) => speaks(talk) || !(mostSpeak || ROUTINE.test(talk.title ?? "")));
  return chosen.length > 0 ? chosen : all;
}

/** The share of the shorter list's talks that the other has too. */
function overlap(signs: Set<string>, count: number, given: ImportedTalk[]): number {
  const old = distinctive(given, ({ memory }) => memory.names !== NOTHING);
  const shared = old.filter((talk) => signsOfImported(talk).some((sign) => signs.has(sign)));
  return shared.length / (Math.min(count, old.length) || 1);
}

/**
 * Chooses the source that a file updates. A file that names no conference, such as a sheet, belongs to the source of its
 * kind with which it shares half of its talks, and else starts another: "sheet", "sheet 2" and so on.
 */
export async function chooseSource(
  database: Database,
  { format, conference, talks: fresh, digest, source: kind = format }: Programme,
  { source, warn }: Importing,
): Promise<Source> {
  if (source) return { name: source, siblings: [], splitOff: NOTHING_SPLIT_OFF };
  const label = kind === format ? (conference.acronym ?? conference.title) : undefined;
  const named = label && `${format}:${label}`;
  const isOfKind = or(eq(imported.source, kind), sql`${imported.source} glob ${`${kind} [1-9]*`}`);
  const found = await drizzleOf(database)
    .select({
      source: imported.source,
      kind: imported.kind,
      id: imported.record_id,
      memory: imported.memory,
      title: talks.title,
      created_at: talks.created_at,
    })
    .from(imported)
    .leftJoin(talks, and(eq(imported.kind, "talk"), eq(talks.id, imported.record_id)))
    .where(or(eq(imported.kind, "conference"), and(eq(imported.kind, "talk"), isOfKind)));
  const taken = new Set(found.map((row) => row.source));
  if (named && taken.has(named)) return { name: named, siblings: [], splitOff: NOTHING_SPLIT_OFF };

  const parsed = found.map((row) => ({ ...row, memory: row.memory as LastImport }));
  const family = Map.groupBy(
    parsed.filter((row) => row.kind === "talk"),
    (row) => row.source,
  );
  const ours = family.size > 0 ? distinctive(fresh, ({ speakers }) => speakers.length > 0) : [];
  const signs = new Set(ours.flatMap(signsOfTalk));
  const [closest] = [...family]
    .map(([name, given]) => ({ name, share: overlap(signs, ours.length, given) }))
    .sort((a, b) => b.share - a.share);
  const sameFile = parsed.find(
    (row) => digest && family.has(row.source) && row.memory.digest === mark(digest),
  );
  const known = sameFile?.source ?? (closest && closest.share >= 0.5 ? closest.name : undefined);
  if (named && !known) return { name: named, siblings: [], splitOff: NOTHING_SPLIT_OFF };

  const unused = (): string => {
    let name = kind;
    for (let number = 2; taken.has(name); number++) name = `${kind} ${number}`;
    taken.add(name);
    return name;
  };
  const name = known ?? unused();
  if (!known && closest)
    warn(
      "file",
      `It has few or none of the talks of the source "${closest.name}", so it is added beside them as "${name}". If it is a new version of that file, remove the old one with --remove-source "${closest.name}", or import with --source "${closest.name}" instead`,
    );

  // Release 0.1 kept all sheets in one source. Talks that came together, and are all absent, are another sheet's.
  const unsorted = (family.get(name) ?? []).filter((talk) => talk.created_at && predatesWall(talk.memory));
  const strays = [...Map.groupBy(unsorted, (talk) => talk.created_at).values()].filter(
    (batch) => batch.length > 1 && batch.length < unsorted.length && overlap(signs, ours.length, batch) === 0,
  );
  const statements = strays.flatMap((batch) => {
    const own = unused();
    warn(
      "file",
      `${batch.length} talks of "${name}" came from another file, and are kept as the source "${own}"`,
    );
    return inChunks(
      sql`update ${imported} set source = ${own} where source = ${name} and kind = 'talk' and record_id in (select value from ${CHUNK_ROWS})`,
      batch.map(({ id }) => id),
    );
  });
  return {
    name,
    siblings: [...family.keys()].filter((other) => other !== name),
    splitOff: { talks: strays.flat().map(({ id }) => id), statements },
  };
}
