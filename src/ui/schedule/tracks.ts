import { sql } from "drizzle-orm";
import { talks } from "../../../db/conference/schema.ts";
import { rows } from "../../index.ts";
import type { Site } from "./site.ts";

const TRACKS = sql`select distinct track as name, lower(each.key) as lang, each.value ->> 'track' as label
  from ${talks} left join json_each(iif(json_valid(translations), translations, null)) as each on each.type = 'object'
  where (status != 'draft' or ${sql.placeholder("all")} or ${talks}.id in (select value from json_each(${sql.placeholder("ids")})))
  and track is not null order by track collate nocase, label`;

export interface Track {
  /** As it was first written. A filter by this name works in every language. */
  name: string;
  /** In the reader's language. */
  label: string;
  /** In every language that it was translated into. */
  labels: string[];
}

export async function loadNamedTracks({ context, lang, preview }: Site): Promise<Track[]> {
  const { publish = [] } = preview ?? {};
  const found = await rows<{ name: string; lang: string | null; label: string | null }>(
    context.database,
    TRACKS,
    { all: Number(publish === "all"), ids: JSON.stringify(publish) },
  );
  return [...Map.groupBy(found, ({ name }) => name)].map(([name, translations]) => {
    const [closest] = translations
      .filter((row) => row.label && `${lang.toLowerCase()}-`.startsWith(`${row.lang}-`))
      .sort((a, b) => String(b.lang).length - String(a.lang).length);
    return { name, label: closest?.label ?? name, labels: translations.flatMap(({ label }) => label ?? []) };
  });
}

/** The tracks as the reader's talks name them, in the order that gives each its colour. */
export const loadTracks = async (site: Site): Promise<string[]> =>
  (await loadNamedTracks(site)).map(({ label }) => label);

/** A link to a track may have been made in another language than its reader's. */
export function withOriginalTrack(query: URLSearchParams, tracks: Track[]): URLSearchParams {
  const findOriginal = (text: string): string =>
    (tracks.find(({ name }) => name === text) ?? tracks.find(({ labels }) => labels.includes(text)))?.name ??
    text;
  return new URLSearchParams(
    [...query].map(([name, value]) => [name, name === "track" ? findOriginal(value) : value]),
  );
}
