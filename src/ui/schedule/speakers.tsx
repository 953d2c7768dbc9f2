/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { Session, Speaker } from "../../conference/programme.ts";
import { Problem } from "../../index.ts";
import { Card } from "./card.tsx";
import { chooseHueClass } from "./grid.ts";
import { renderPage } from "./layout.tsx";
import { Avatar, describe, formatRole, Links, People, Prose, parseId, type View } from "./parts.tsx";
import { loadSessions } from "./search.ts";
import type { Site } from "./site.ts";
import { TimesIn } from "./time.tsx";
import { loadTracks } from "./tracks.ts";
import { plural } from "./words/fill.ts";

/** A longer list of speakers is divided by first letter. */
const LONG_LIST = 40;

export const loadSpeakers = async ({ context, lang }: Site, query: string): Promise<Speaker[]> =>
  (await context.records<Speaker>("speaker", `${query}&lang=${lang}`)).map(({ fields }) => fields);

export function speakerView(site: Site, speaker: Speaker, sessions: Session[], tracks: string[]): View {
  const { root, words } = site;
  const { id, name, bio, photo, company, url_company, links } = speaker;
  const content = (
    <article class="detail">
      <header class="person">
        <Avatar site={site} speaker={speaker} />
        <div>
          <h1>{name}</h1>
          <p class="soft">{formatRole(speaker)}</p>
        </div>
      </header>
      <Prose text={bio} />
      {sessions.length > 0 && <h2>{words.sessions}</h2>}
      {sessions.some(({ start_time }) => start_time) && (
        <p class="links">
          <TimesIn site={site} />
          <button type="button" class="local-time needs-script" hidden />
        </p>
      )}
      <div class="talks">
        {sessions.map((session) => (
          <Card site={site} session={session} classes={chooseHueClass(session.track, tracks)} dated />
        ))}
      </div>
      <Links
        title={words.links}
        links={[...(url_company ? [{ url: url_company, title: company ?? undefined }] : []), ...links]}
      />
    </article>
  );
  const image = photo ? `${root}/speaker/${id}/photo` : undefined;
  return { page: { title: name, path: `/schedule/speaker/${id}`, image }, content };
}

export async function renderSpeaker(site: Site): Promise<string> {
  const [speaker] = await loadSpeakers(site, `id=${parseId(site)}`);
  if (!speaker) throw new Problem("not-found", site.words.noSuchSpeaker);
  const [sessions, tracks] = await Promise.all([
    loadSessions(site, `speakers=${speaker.id}`),
    loadTracks(site),
  ]);
  const { page, content } = speakerView(site, speaker, sessions, tracks);
  const description = describe(
    [formatRole(speaker)],
    speaker.bio ?? sessions.map(({ title }) => title).join(", "),
  );
  return renderPage(site, { ...page, description }, content);
}

const ALPHABET = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];

/** The letter that a name is sorted under, so Ł goes with L. Other scripts and signs share one heading. */
const findLetter = (name: string, collator: Intl.Collator): string =>
  ALPHABET.find((letter) => collator.compare(letter, [...name][0] ?? "") === 0) ?? "…";

export async function renderSpeakers(site: Site): Promise<string> {
  const { words } = site;
  const collator = new Intl.Collator(words.locale, { sensitivity: "base" });
  const speakers = (await loadSpeakers(site, "")).sort((a, b) => collator.compare(a.name, b.name));
  const byLetter = Map.groupBy(speakers, ({ name }) => findLetter(name, collator));
  const letters = [...ALPHABET, "…"].filter((letter) => byLetter.has(letter));
  const description = plural(words.locale, words.speakerCount, speakers.length);
  const content = (
    <div class="roster">
      <h1>{words.speakers}</h1>
      <p class="soft">{speakers.length > 0 ? description : words.noSpeakers}</p>
      {speakers.length > LONG_LIST ? (
        <>
          <nav class="bar letters" aria-label={words.initials}>
            {letters.map((letter) => (
              <a href={`#${letter}`}>{letter}</a>
            ))}
          </nav>
          {letters.map((letter) => (
            <section id={letter}>
              <h2>{letter}</h2>
              <People site={site} speakers={byLetter.get(letter) ?? []} />
            </section>
          ))}
        </>
      ) : (
        <People site={site} speakers={speakers} />
      )}
    </div>
  );
  return renderPage(site, { title: words.speakers, description, path: "/schedule/speakers" }, content);
}
