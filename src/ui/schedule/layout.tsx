/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { DEFAULT_COLOUR } from "./colour.ts";
import type { Site } from "./site.ts";
import { baseLanguage, WORDS } from "./words/index.ts";

/** What a page says of itself. */
export interface Page {
  /** The schedule itself has none, and goes by the conference's name. */
  title?: string;
  /** For search engines and link previews. */
  description?: string;
  /** Its canonical path, with any filters. A page without one is kept out of search engines. */
  path?: string;
  /** The picture for a link preview, in place of the logo. */
  image?: string;
  /** The day that the link back to the schedule opens. */
  day?: string;
  /** More elements for the head. */
  head?: Child;
}

const languageNames = new Map<string, Intl.DisplayNames>();

/** A language's name, in the language of `locale`. Free text that is no tag stays as it is. */
export function nameLanguage(tag: string, locale: string): string {
  try {
    // Making these is slow, so some are kept.
    const names =
      languageNames.get(locale) ?? new Intl.DisplayNames(locale, { type: "language", fallback: "none" });
    if (languageNames.size < 50) languageNames.set(locale, names);
    return names.of(tag) ?? tag;
  } catch {
    return tag;
  }
}

/** It takes the filters from the page's path, so that nothing else in the request is repeated. */
function LanguageSwitch({ site, path = "" }: { site: Site; path?: string }): JSX.Element {
  const { words, lang, languages } = site;
  const current = languages.find((tag) => tag === lang) ?? baseLanguage(lang);
  const filters = path.includes("?") ? `${path.slice(path.indexOf("?"))}&` : "?";
  return (
    <details class="languages">
      <summary>
        <span class="unseen">{words.language}: </span>
        {baseLanguage(lang).toUpperCase()}
      </summary>
      <div>
        {languages.map((tag) => (
          <a href={`${filters}lang=${tag}`} lang={tag} aria-current={tag === current ? "true" : undefined}>
            {WORDS.get(tag)?.name ?? nameLanguage(tag, tag)}
          </a>
        ))}
      </div>
    </details>
  );
}

function Preview({ site, page, name }: { site: Site; page: Page; name: string }): JSX.Element {
  const { root, conference, link } = site;
  const { title, description, path, image = conference.logo ? `${root}/conference/logo` : undefined } = page;
  if (!path) return <meta name="robots" content="noindex" />;
  return (
    <>
      <link rel="canonical" href={link(path)} />
      {description && <meta name="description" content={description} />}
      <meta property="og:type" content="website" />
      <meta property="og:site_name" content={name} />
      <meta property="og:title" content={title ?? name} />
      <meta property="og:url" content={link(path)} />
      {description && <meta property="og:description" content={description} />}
      {image && <meta property="og:image" content={image} />}
      <meta name="twitter:card" content="summary" />
    </>
  );
}

function Header({ site, page, name }: { site: Site; page: Page; name: string }): JSX.Element {
  const { root, conference, words, link } = site;
  const logo = conference.logo && <img class="logo" src={`${root}/conference/logo`} alt="" loading="lazy" />;
  return (
    <header>
      {page.title ? (
        <a class="back" href={link("/schedule") + (page.day ? `#${page.day}` : "")}>
          <span aria-hidden="true">←</span>
          {logo}
          <span>{name}</span>
        </a>
      ) : (
        <a class="home" href={conference.url ?? link("/schedule")}>
          {logo}
          <span>{conference.url ? new URL(conference.url).host : words.schedule}</span>
        </a>
      )}
      <div class="tools">
        <a href={link("/schedule/speakers")}>{words.speakers}</a>
        <LanguageSwitch site={site} path={page.path} />
        <button type="button" class="theme needs-script" aria-label={words.theme} title={words.theme} />
      </div>
    </header>
  );
}

export function renderPage(site: Site, page: Page, content: Child): string {
  const { root, conference, words, link } = site;
  const name = conference.title ?? words.schedule;
  const document = (
    <html
      lang={baseLanguage(words.locale)}
      data-root={root}
      data-conference={conference.guid}
      data-zone={site.zone}
      data-day-change={conference.day_change}
      data-locale={words.locale}
      data-lang={site.isLangChosen ? site.lang : undefined}
      data-words={JSON.stringify(words.script)}
    >
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width,initial-scale=1" />
        <title>{page.title ? `${page.title} · ${name}` : name}</title>
        <link rel="stylesheet" href={`${root}/schedule/style.css`} />
        {/* The script would keep a preview for offline use, and take its times for changes to starred talks. */}
        {!site.preview && <script src={`${root}/schedule/script.js`} async />}
        <link rel="icon" href={`${root}/schedule/icon.svg`} />
        <link rel="apple-touch-icon" href={`${root}/schedule/icon-192.png`} />
        {!site.preview && <link rel="manifest" href={link("/schedule/manifest.webmanifest")} />}
        <meta name="theme-color" content={conference.colour ?? DEFAULT_COLOUR} />
        {/* Given this page's address, a schedule app finds the feed by this type. */}
        <link rel="alternate" type="application/vnd.c3voc.schedule+xml" href={`${root}/schedule.xml`} />
        <Preview site={site} page={page} name={name} />
        {page.head}
      </head>
      <body>
        <a class="skip button" href="#content">
          {words.skip}
        </a>
        {site.preview && <p class="preview-note">{words.previewNote}</p>}
        <Header site={site} page={page} name={name} />
        <main id="content">
          <div class="notices" role="status" />
          {content}
        </main>
        <footer>
          <a href={link("/schedule/releases")}>{words.releases.title}</a>
          <a href={link("/schedule/screens")}>{words.screen.title}</a>
          {["ics", "json", "xml", "csv"].map((extension) => (
            <a href={link(`/schedule.${extension}`)}>
              {extension === "ics" ? "iCalendar" : extension.toUpperCase()}
            </a>
          ))}
          <a href={`${root}/docs`}>API</a>
          <a href={`${root}/admin`}>{words.logIn}</a>
        </footer>
      </body>
    </html>
  );
  return `<!doctype html>${document}`;
}
