import { sql } from "drizzle-orm";
import { imported, conference as table } from "../../../db/conference/schema.ts";
import { type Statement, statement } from "../../index.ts";
import { updateAll } from "../bulk.ts";
import { mainLanguage } from "./languages.ts";
import { type LastImport, mark, valueMarks } from "./last-import.ts";
import { mergeTranslations } from "./merge-translations.ts";
import type { Zones } from "./place.ts";
import type { Importing, Programme } from "./programme.ts";
import type { StoredProgramme } from "./stored-programme.ts";
import { Tidier } from "./tidy.ts";
import { tidyTranslations } from "./translations.ts";

/** The file fills in what the conference lacks, and later changes only what it gave itself. */
export function describeConference(
  programme: Programme,
  { source, conference, conferenceMemory: before }: StoredProgramme,
  zones: Zones,
  importing: Importing,
): Statement[] {
  const { conference: about, digest } = programme;
  const tidy = new Tidier(importing.warn, undefined);
  const translations = tidyTranslations(tidy, "conference", about.translations, importing);
  // An earlier release did not read the language, which alone is no reason to write when its file comes again.
  // Release 0.1 kept no digest, so any file may be the one that it read.
  const isKnownFile = before.digest
    ? before.digest === mark(digest) || importing.keepDigest
    : "title" in before;
  const isMultilingual = translations || programme.talks.some((talk) => talk.translations);
  const language = isKnownFile && !before.language && !isMultilingual ? undefined : mainLanguage(programme);
  const given = {
    title: tidy.line("conference", "title", about.title),
    acronym: tidy.line("conference", "acronym", about.acronym),
    url: tidy.url("conference", about.url),
    day_change: about.day_change ?? null,
    ...(language && { language }),
  };
  const timezone = zones.conference;
  const memory: LastImport = valueMarks({
    ...given,
    translations,
    timezone: zones.given ? timezone : null,
    digest,
  });
  if (importing.keepDigest && before.digest) memory.digest = before.digest;
  const values: Record<string, unknown> = timezone === conference.timezone ? {} : { timezone };
  for (const name of Object.keys(given) as (keyof typeof given)[]) {
    const untouched =
      mark(conference[name]) === (before[name] ?? "") ||
      conference[name] === null ||
      (name === "day_change" && !conference.timezone && conference[name] === "04:00");
    if (given[name] && given[name] !== conference[name] && memory[name] !== before[name] && untouched)
      values[name] = given[name];
  }
  const merged = mergeTranslations({ ...given, translations }, { row: conference, memory: before }, values);
  if (merged !== undefined) values.translations = merged;
  const changed =
    Object.keys(values).length > 0
      ? [{ id: conference.id, ...values, updated_at: new Date().toISOString() }]
      : [];
  const remember = sql`insert or replace into ${imported} (kind, record_id, source, memory) values ('conference', ${conference.id}, ${source}, ${JSON.stringify(memory)})`;
  return [...updateAll(table, changed), ...(mark(memory) === mark(before) ? [] : [statement(remember)])];
}
