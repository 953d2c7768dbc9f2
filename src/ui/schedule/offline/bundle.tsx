/** @jsxRuntime automatic @jsxImportSource hono/jsx */
// Every talk's and speaker's page in one reply, made by the same functions as the pages themselves.
import { html } from "hono/html";
import { Outline } from "../../../conference/export/pieces.ts";
import { inLanguage, keptRecords } from "../../../conference/kept-records.ts";
import type { Session, Speaker } from "../../../conference/programme.ts";
import type { Gzipped } from "../../../index.ts";
import { type Attachment, talkView } from "../details.tsx";
import { renderPage } from "../layout.tsx";
import type { View } from "../parts.tsx";
import { loadSessions } from "../search.ts";
import {
  type Bundle,
  type BundledPage,
  CONTENT_SLOT,
  type TalkSummary,
  TITLE_SLOT,
} from "../service-worker/protocol.ts";
import { FILTER_NAMES, type Site } from "../site.ts";
import { speakerView } from "../speakers.tsx";
import { loadNamedTracks, type Track } from "../tracks.ts";

const toPage = ({ page, content }: View): BundledPage => ({
  title: String(html`${page.title}`),
  content: String(content),
});

function summarise(session: Session, tracks: Track[]): TalkSummary {
  const { id, title, abstract, speakers, room, track, day, type, status } = session;
  // A translated track answers to its original name too.
  const own = tracks.filter(({ name, label }) => track === name || track === label);
  const trackNames = [...new Set(own.flatMap(({ name, labels }) => [name, ...labels]))];
  return {
    text: [title, ...speakers.map(({ name }) => name)].join("\n"),
    hasAbstract: Boolean(abstract),
    names: [room?.name ?? [], trackNames].flat(),
    filters: {
      id: [id],
      room: [room?.id],
      track: trackNames,
      day: [day],
      type: [type],
      status: [status],
      speakers: speakers.map((speaker) => speaker.id),
    },
  };
}

/** Photos would be most of the download, so the copy shows initials. */
const withoutPhoto = (speaker: Speaker): Speaker => ({ ...speaker, photo: null });

export async function renderBundle(site: Site): Promise<Gzipped> {
  const { context, conference, words, lang } = site;
  const [sessions, keptSpeakers, tracks, attachments] = await Promise.all([
    loadSessions(site, ""),
    keptRecords<Speaker>(context, { resource: "speaker", query: "" }),
    loadNamedTracks(site),
    context.records<Attachment>("attachment", "zoom=talk"),
  ]);
  const labels = tracks.map(({ label }) => label);
  const attached = Map.groupBy(attachments, ({ related }) => Number(related.talk?.[0]?.key));
  // A rating could not be sent, so the pages do not ask for one.
  const offline = { ...site, conference: { ...conference, ratings_open: false } };
  const outline = new Outline();
  const pages: Record<string, string> = {};
  const given = new Map(keptSpeakers.map(({ fields }) => [fields.id, [] as Session[]]));
  for (const session of sessions) {
    const files = attached.get(session.id) ?? [];
    function build(): BundledPage {
      const plain = { ...session, speakers: session.speakers.map(withoutPhoto) };
      return { ...toPage(talkView(offline, plain, files)), talk: summarise(session, tracks) };
    }
    pages[`/talk/${session.id}`] = outline.json(session, build, ...files);
    for (const { id } of session.speakers) given.get(id)?.push(session);
  }
  for (const [index, { fields: speaker }] of inLanguage(context, "speaker", lang, keptSpeakers).entries()) {
    const own = given.get(speaker.id) ?? [];
    const build = (): BundledPage => toPage(speakerView(offline, withoutPhoto(speaker), own, labels));
    pages[`/speaker/${speaker.id}`] = outline.json(
      { id: speaker.id, source: keptSpeakers[index] },
      build,
      ...own,
    );
  }
  const missing = (
    <div class="detail">
      <h1>{words.noSuchPage}</h1>
      <p>{words.notInCopy}</p>
    </div>
  );
  const language = site.isLangChosen ? `?lang=${site.lang}` : "";
  const bundle: Omit<Bundle, "pages"> & { pages: typeof pages } = {
    frame: renderPage(site, { title: TITLE_SLOT }, CONTENT_SLOT),
    pages,
    missing: toPage({ page: { title: words.noSuchPage }, content: missing }),
    filterNames: [...FILTER_NAMES],
    files: [
      `schedule${language}`,
      `schedule/speakers${language}`,
      ...["style.css", "script.js", "icon.svg"].map((name) => `schedule/${name}`),
      ...(conference.logo ? ["conference/logo"] : []),
    ],
  };
  return outline.toPieces(JSON.stringify(bundle), context, `offline ${lang} ${site.isLangChosen}`, [
    conference,
    tracks,
  ]);
}
