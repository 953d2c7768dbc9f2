/** @jsxImportSource hono/jsx/dom */
import type { Child } from "hono/jsx/dom";
import { read, sendAsGuest } from "../../api.ts";
import { CopyField } from "../../components/copy-field.tsx";
import { Heading } from "../../components/heading.tsx";
import { Notice } from "../../components/notice.tsx";
import { linkHref, type Resource, withCacheBuster, withQuery } from "../../hal.ts";
import type { Screen } from "../../router.ts";
import { API_ROOT } from "../../session.ts";
import { Backup } from "./backup.tsx";

const FEEDS = [
  { path: "schedule.ics", label: "iCalendar", use: "Calendars, which can subscribe to it" },
  { path: "schedule.xml", label: "frab XML", use: "Schedule apps, such as Giggity" },
  { path: "schedule.json", label: "frab JSON", use: "Video and signage tools" },
  { path: "schedule.csv", label: "CSV", use: "Spreadsheets" },
];

/** The console speaks to the API's newest version, whose number has no place in an address that is handed out. */
const publicUrl = (path: string): string => `${API_ROOT.replace(/\/v\d+$/, "")}/${path}`;

const isLocal = (): boolean => /^(127\.[\d.]+|(.+\.)?localhost|\[::1\])$/.test(location.hostname);

const escapeAttribute = (text: string): string =>
  text.replace(/[&"<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

function buildEmbedCode({ title }: Resource): string {
  const name = escapeAttribute(title ? `Schedule of ${title}` : "Schedule");
  return `<iframe src="${escapeAttribute(publicUrl("schedule"))}" title="${name}" width="100%" height="800"></iframe>`;
}

function describePublicTalks(count: unknown): string {
  if (count === 0) return "No talk is public yet. Talks appear as soon as they are confirmed.";
  return `${count === 1 ? "One talk is" : `${count} talks are`} public. Drafts stay private.`;
}

/** The public link, and the code that embeds the same page. */
export async function loadPublicLink(entryPoint: Resource): Promise<Child> {
  const [conference, talks] = await Promise.all([
    read(linkHref(entryPoint, "conference")),
    // The console's own version is strict, and would refuse the cache buster.
    sendAsGuest("GET", withCacheBuster(withQuery(publicUrl("talk"), { page_size: "1" }))),
  ]);
  return (
    <>
      <section class="panel">
        <h2>Public link</h2>
        <p class="soft">{describePublicTalks(talks.body.total)}</p>
        <CopyField label="Public link" text={publicUrl("schedule")}>
          <a class="button primary" href={publicUrl("schedule")} target="_blank" rel="noopener">
            Open
          </a>
        </CopyField>
        {isLocal() && (
          <Notice kind="warning">
            This address works only on this computer. Deploy the server before you share it.
          </Notice>
        )}
      </section>
      <section class="panel">
        <h2>On your own site</h2>
        <p class="soft">Paste this into a page to show the schedule there.</p>
        <CopyField label="Embed code" text={buildEmbedCode(conference)} />
      </section>
    </>
  );
}

export const publishScreen: Screen = async (entryPoint) => {
  const backup = linkHref(entryPoint, "backup");
  return (
    <>
      <Heading title="Publish" />
      {await loadPublicLink(entryPoint)}
      <section class="panel">
        <h2>Feeds and exports</h2>
        <p class="soft">
          Each has the public programme as it is now. Download it, or give its address to an app.
        </p>
        <ul class="feeds">
          {FEEDS.map(({ path, label, use }) => (
            <li>
              <strong>{label}</strong> <span class="soft">{use}</span>
              <CopyField label={`${label} address`} text={publicUrl(path)}>
                <a class="button" href={publicUrl(path)} download={path} aria-label={`Download ${label}`}>
                  Download
                </a>
              </CopyField>
            </li>
          ))}
        </ul>
      </section>
      <section class="panel">
        <h2>More pages</h2>
        <ul>
          <li>
            <a href={publicUrl("schedule/screens")}>Screens for outside the rooms</a>
          </li>
          <li>
            <a href={publicUrl("schedule/releases")}>What changed in each release</a>
          </li>
        </ul>
      </section>
      {backup && <Backup href={backup} />}
    </>
  );
};
