/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { JSX } from "hono/jsx/jsx-runtime";
import type { attachments } from "../../../db/conference/schema.ts";
import type { Session } from "../../conference/programme.ts";
import { type Entry, Problem } from "../../index.ts";
import { buildTalkAttributes, Cancelled } from "./card.tsx";
import { nameLanguage, renderPage } from "./layout.tsx";
import { describe, Links, People, Prose, parseId, type View } from "./parts.tsx";
import { RatingForm } from "./rating.tsx";
import { loadSessions } from "./search.ts";
import type { Site } from "./site.ts";
import { formatDay, formatHours, formatZone, When, Zone } from "./time.tsx";
import { fill } from "./words/fill.ts";

export type Attachment = typeof attachments.$inferSelect;

function Facts({ site, session }: { site: Site; session: Session }): JSX.Element {
  const { words, link } = site;
  const { day, start_time, room, track, format, type, language, details } = session;
  const when = (
    <>
      <When site={site} session={session} length="long" /> {start_time && <Zone site={site} />}
    </>
  );
  const facts: [string, unknown][] = [
    [words.when, day || start_time ? when : words.notScheduled],
    [
      words.room,
      room && (
        <a class="place" href={link(`/schedule?room=${room.id}`)}>
          {room.name}
        </a>
      ),
    ],
    [words.track, track && <a href={link(`/schedule?${new URLSearchParams({ track })}`)}>{track}</a>],
    [words.format, format ?? (words.types as Record<string, string>)[type]],
    [words.language, language && nameLanguage(language, words.locale)],
    [words.recording, session.do_not_record && words.doNotRecord],
    [words.moderator, details?.moderator],
    [words.places, details?.capacity],
    [words.prerequisites, (details?.prerequisites as string[] | undefined)?.join(", ")],
  ];
  return (
    <dl class="facts">
      {facts
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <div>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

function describeTalk(site: Site, session: Session): string {
  const { status, day, start_time, room, speakers, abstract, description } = session;
  const hours = start_time && `${formatHours(session)} (${formatZone(site)})`;
  const facts = [
    status === "cancelled" && site.words.cancelled,
    [day && formatDay(site, day, "long"), hours].filter(Boolean).join(", "),
    room?.name,
    speakers.map(({ name }) => name).join(", "),
  ];
  return describe(facts, abstract ?? description);
}

export function talkView(site: Site, session: Session, attached: Entry<Attachment>[]): View {
  const { root, conference, words, link } = site;
  const { id, title, subtitle, speakers, status, type } = session;
  const files = attached.map(({ key, fields: { title, file } }) => {
    const size = fill(words.kilobytes, { count: Math.ceil(file.size / 1024).toLocaleString(words.locale) });
    return {
      url: `${root}/talk/${id}/attachments/${key}/download`,
      title: `${title ?? file.name ?? words.file} (${size})`,
    };
  });
  const content = (
    <article class={status === "cancelled" ? "detail cancelled" : "detail"} {...buildTalkAttributes(session)}>
      <p class="when">
        <Cancelled site={site} session={session} />
      </p>
      <h1>{title}</h1>
      {subtitle && <p class="soft">{subtitle}</p>}
      <Facts site={site} session={session} />
      <p class="links">
        <button type="button" class="star needs-script" data-talk={id} aria-pressed="false">
          {words.star}
        </button>
        {session.day && <a href={link(`/schedule.ics?id=${id}`)}>{words.addToCalendar}</a>}
        <button type="button" class="local-time needs-script" hidden />
      </p>
      <Prose text={session.abstract} />
      <Prose text={session.description === session.abstract ? null : session.description} />
      {speakers.length > 0 && <h2>{speakers.length === 1 ? words.speaker : words.speakers}</h2>}
      {speakers.length > 0 && <People site={site} speakers={speakers} />}
      <Links title={words.files} links={files} />
      <Links title={words.links} links={session.links} />
      {conference.ratings_open && status !== "cancelled" && type !== "break" && (
        <RatingForm site={site} id={id} />
      )}
    </article>
  );
  return {
    page: { title, path: `/schedule/talk/${id}`, day: session.date ?? "unscheduled" },
    content,
  };
}

export async function renderTalk(site: Site): Promise<string> {
  const [session] = await loadSessions(site, `id=${parseId(site)}`);
  if (!session) throw new Problem("not-found", site.words.noSuchTalk);
  const attached = await site.context.records<Attachment>("attachment", `talk=${session.id}`);
  const { page, content } = talkView(site, session, attached);
  return renderPage(site, { ...page, description: describeTalk(site, session) }, content);
}
