/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { JSX } from "hono/jsx/jsx-runtime";
import type { attachments, Link } from "../../../db/conference/schema.ts";
import { loadConference } from "../../conference/conference.ts";
import { loadProgramme, type Session, type Speaker } from "../../conference/programme.ts";
import { richText } from "../../conference/prose/rich-text.ts";
import { type Context, Problem } from "../../index.ts";
import { chooseHueClass } from "./grid.ts";
import { buildTimeAttributes, Cancelled, Card, formatDay, formatHours, renderPage } from "./layout.tsx";
import { loadTracks } from "./overview.tsx";

const Prose = ({ text }: { text: string | null }): JSX.Element | null =>
  text ? <div class="prose" dangerouslySetInnerHTML={{ __html: richText(text) }} /> : null;

function Avatar({ root, speaker: { id, name, photo } }: { root: string; speaker: Speaker }): JSX.Element {
  if (photo) return <img class="face" src={`${root}/speaker/${id}/photo`} alt="" loading="lazy" />;
  const initials =
    name
      .match(/(?<![\p{L}\p{M}])\p{L}/gu)
      ?.slice(0, 2)
      .join("") ?? "";
  return (
    <span class="face" aria-hidden="true">
      {initials.toUpperCase()}
    </span>
  );
}

const Role = ({ speaker: { title, company } }: { speaker: Speaker }): JSX.Element => (
  <p class="soft">{[title, company].filter(Boolean).join(", ")}</p>
);

function Links({ title, links }: { title: string; links: Omit<Link, "type">[] }): JSX.Element | null {
  if (links.length === 0) return null;
  return (
    <>
      <h2>{title}</h2>
      <ul>
        {links.map((link) => (
          <li>
            <a href={link.url} rel="nofollow noopener" target="_blank">
              {link.title || link.url.replace(/^https?:\/\//, "")}
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}

function Facts({ session }: { session: Session }): JSX.Element {
  const { day, room, track, format, type, language, details } = session;
  const facts = {
    When:
      [day && formatDay(day, "long"), formatHours(session)].filter(Boolean).join(", ") || "Not scheduled yet",
    Room: room?.name,
    Track: track,
    Format: format ?? (type === "talk" ? undefined : type),
    Language: language,
    Recording: session.do_not_record && "Please do not record this session",
    Moderator: details?.moderator,
    Places: details?.capacity,
    "You need": (details?.prerequisites as string[] | undefined)?.join(", "),
  };
  return (
    <dl class="facts">
      {Object.entries(facts)
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <div>
            <dt>{name}</dt>
            <dd>{String(value)}</dd>
          </div>
        ))}
    </dl>
  );
}

const Rating = ({ target }: { target: string }): JSX.Element => (
  <section class="needs-script">
    <h2>Rate this session</h2>
    <form class="rating" method="post" action={target}>
      <fieldset>
        <legend>From 1, poor, to 5, excellent</legend>
        {[1, 2, 3, 4, 5].map((score) => (
          <label>
            <input type="radio" name="score" value={score} required /> {score}
          </label>
        ))}
      </fieldset>
      <label>
        A comment, if you like. It is anonymous
        <textarea name="comment" rows={3} maxlength={2000} />
      </label>
      <button type="submit" class="primary">
        Send rating
      </button>
    </form>
    <p role="status" tabindex={-1} />
  </section>
);

/** The id in the path, safe to use in a filter. Anything else becomes 0, which no record has. */
const parseId = ({ params: { id = "" } }: Context): string => (/^[1-9]\d{0,14}$/.test(id) ? id : "0");

async function renderNotFound(context: Context, what: string): Promise<Response> {
  const { request, root } = context;
  if (!request.headers.get("accept")?.includes("text/html"))
    throw new Problem("not-found", `There is no such ${what}`);
  const content = (
    <div class="detail">
      <h1>There is no such {what}</h1>
      <p>It may have been taken off the programme.</p>
    </div>
  );
  return new Response(renderPage({ root, conference: await loadConference(context) }, "Not found", content), {
    status: 404,
    headers: { "content-type": "text/html; charset=utf-8" },
  });
}

export async function renderTalk(context: Context): Promise<string | Response> {
  const { root } = context;
  const {
    conference,
    sessions: [session],
  } = await loadProgramme(context, `id=${parseId(context)}`);
  if (!session) return renderNotFound(context, "talk");
  const { id, title, subtitle, speakers, status, type } = session;
  const files = (await context.records<typeof attachments.$inferSelect>("attachment", `talk=${id}`)).map(
    ({ key, fields: { title, file } }) => ({
      url: `${root}/talk/${id}/attachments/${key}/download`,
      title: `${title ?? file.name ?? "File"} (${Math.ceil(file.size / 1024).toLocaleString("en")} KB)`,
    }),
  );
  const content = (
    <article class="detail" {...buildTimeAttributes(session)}>
      <p class="when">
        <Cancelled session={session} />
      </p>
      <h1 class={status === "cancelled" ? "cancelled" : undefined}>{title}</h1>
      {subtitle && <p class="soft">{subtitle}</p>}
      <Facts session={session} />
      <p class="links">
        <button type="button" class="star needs-script" data-talk={id} aria-pressed="false">
          Star
        </button>
        {session.day && <a href={`${root}/schedule.ics?id=${id}`}>Add to calendar</a>}
      </p>
      <Prose text={session.abstract} />
      <Prose text={session.description === session.abstract ? null : session.description} />
      {speakers.length > 0 && <h2>{speakers.length === 1 ? "Speaker" : "Speakers"}</h2>}
      <ul class="people">
        {speakers.map((speaker) => (
          <li class="person">
            <Avatar root={root} speaker={speaker} />
            <div>
              <a href={`${root}/schedule/speaker/${speaker.id}`}>{speaker.name}</a>
              <Role speaker={speaker} />
            </div>
          </li>
        ))}
      </ul>
      <Links title="Slides and files" links={files} />
      <Links title="Links" links={session.links} />
      {Boolean(conference.ratings_open) && status !== "cancelled" && type !== "break" && (
        <Rating target={`${root}/talk/${id}/ratings`} />
      )}
    </article>
  );
  return renderPage({ root, conference }, title, content);
}

export async function renderSpeaker(context: Context): Promise<string | Response> {
  const { root } = context;
  const speaker = (await context.records<Speaker>("speaker", `id=${parseId(context)}`))[0]?.fields;
  if (!speaker) return renderNotFound(context, "speaker");
  const [{ conference, sessions }, tracks] = await Promise.all([
    loadProgramme(context, `speakers=${speaker.id}`),
    loadTracks(context),
  ]);
  const content = (
    <article class="detail">
      <header class="person">
        <Avatar root={root} speaker={speaker} />
        <div>
          <h1>{speaker.name}</h1>
          <Role speaker={speaker} />
        </div>
      </header>
      <Prose text={speaker.bio} />
      {sessions.length > 0 && <h2>Sessions</h2>}
      <div class="talks">
        {sessions.map((session) => (
          <Card root={root} session={session} classes={chooseHueClass(session.track, tracks)} dated />
        ))}
      </div>
      <Links
        title="Links"
        links={[
          ...(speaker.url_company ? [{ url: speaker.url_company, title: speaker.company ?? undefined }] : []),
          ...speaker.links,
        ]}
      />
    </article>
  );
  return renderPage({ root, conference }, speaker.name, content);
}
