/** @jsxRuntime automatic @jsxImportSource hono/jsx */
// What the pages of talks and of speakers share.
import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Link } from "../../../db/conference/schema.ts";
import type { Speaker } from "../../conference/programme.ts";
import { plainText } from "../../conference/prose/plain-text.ts";
import { richText } from "../../conference/prose/rich-text.ts";
import type { Page } from "./layout.tsx";
import type { Site } from "./site.ts";

/** A page before it is given its layout. Making one takes no query. */
export interface View {
  page: Page;
  content: Child;
}

export const Prose = ({ text }: { text: string | null }): JSX.Element | null =>
  text ? <div class="prose" dangerouslySetInnerHTML={{ __html: richText(text) }} /> : null;

export function Avatar({
  site,
  speaker: { id, name, photo },
}: {
  site: Site;
  speaker: Speaker;
}): JSX.Element {
  if (photo) return <img class="face" src={`${site.root}/speaker/${id}/photo`} alt="" loading="lazy" />;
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

export const formatRole = ({ title, company }: Speaker): string =>
  [title, company].filter(Boolean).join(", ");

export const People = ({ site, speakers }: { site: Site; speakers: Speaker[] }): JSX.Element => (
  <ul class="people">
    {speakers.map((speaker) => (
      <li class="person">
        <Avatar site={site} speaker={speaker} />
        <div>
          <a href={site.link(`/schedule/speaker/${speaker.id}`)}>{speaker.name}</a>
          {formatRole(speaker) && <p class="soft">{formatRole(speaker)}</p>}
        </div>
      </li>
    ))}
  </ul>
);

export function Links({ title, links }: { title: string; links: Omit<Link, "type">[] }): JSX.Element | null {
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

/** The id in the path, safe to use in a filter. Anything else becomes 0, which no record has. */
export function parseId({ context }: Site): string {
  const { id = "" } = context.params;
  return /^[1-9]\d{0,14}$/.test(id) ? id : "0";
}

const PREVIEW_LENGTH = 240;

/** One line for a link preview: some facts, and then as much of a text as fits. */
export function describe(facts: unknown[], prose: string | null): string {
  const line = [...facts, prose && plainText(prose)].filter(Boolean).join(" · ").replace(/\s+/g, " ").trim();
  const characters = [...line];
  if (characters.length <= PREVIEW_LENGTH) return line;
  return `${characters
    .slice(0, PREVIEW_LENGTH)
    .join("")
    .replace(/ \S{0,20}$/, "")}…`;
}
