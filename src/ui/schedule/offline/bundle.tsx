/** @jsxRuntime automatic @jsxImportSource hono/jsx */
// Every talk's and speaker's page in one reply, made by the same functions as the pages themselves.
import { html } from "hono/html";
import type { Session, Speaker } from "../../../conference/programme.ts";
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
import { loadSpeakers, speakerView } from "../speakers.tsx";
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
    text: [title, ...speakers.map(({ name }) => name), abstract].join("\n"),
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

export async function buildBundle(site: Site): Promise<Bundle> {
  const { context, conference, words } = site;
  const [sessions, speakers, tracks, attachments] = await Promise.all([
    loadSessions(site, ""),
    loadSpeakers(site, ""),
    loadNamedTracks(site),
    context.records<Attachment>("attachment", "zoom=talk"),
  ]);
  const labels = tracks.map(({ label }) => label);
  const attached = Map.groupBy(attachments, ({ related }) => Number(related.talk?.[0]?.key));
  // A rating could not be sent, so the pages do not ask for one.
  const offline = { ...site, conference: { ...conference, ratings_open: false } };
  const pages: Bundle["pages"] = {};
  const given = new Map(speakers.map(({ id }) => [id, [] as Session[]]));
  for (const session of sessions) {
    const plain = { ...session, speakers: session.speakers.map(withoutPhoto) };
    const page = toPage(talkView(offline, plain, attached.get(session.id) ?? []));
    pages[`/talk/${session.id}`] = { ...page, talk: summarise(session, tracks) };
    for (const { id } of session.speakers) given.get(id)?.push(session);
  }
  for (const speaker of speakers) {
    const view = speakerView(offline, withoutPhoto(speaker), given.get(speaker.id) ?? [], labels);
    pages[`/speaker/${speaker.id}`] = toPage(view);
  }
  const missing = (
    <div class="detail">
      <h1>{words.noSuchPage}</h1>
      <p>{words.notInCopy}</p>
    </div>
  );
  const language = site.isLangChosen ? `?lang=${site.lang}` : "";
  return {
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
}
