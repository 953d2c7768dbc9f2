// Starring talks, and showing what has become of them.
import { fill, plural } from "../words/fill.ts";
import {
  button,
  create,
  find,
  findAll,
  isOverview,
  locale,
  notify,
  page,
  pageTime,
  readFilters,
  SCHEDULE,
  withLanguage,
  words,
} from "./page.ts";
import { describeChange, describeClashes } from "./star-notes.ts";
import { loadStars, type Stars, saveStars } from "./star-store.ts";
import type { Talk } from "./talks.ts";

let talks = new Map<string, Talk>();

/** Whether this page would show a talk if the programme still had it. */
function isExpected(id: string): boolean {
  const filters = isOverview ? readFilters() : undefined;
  const isListed = filters?.size === 1 && filters.get("id[in]")?.split(",").includes(id) === true;
  return filters?.size === 0 || isListed;
}

/** Notes what this page says about each starred talk. */
function observe(): void {
  const stars = loadStars();
  for (const [id, star] of stars) {
    const latest = talks.get(id)?.facts ?? (isExpected(id) ? null : undefined);
    // An offline copy from before a talk was added would otherwise report it as removed.
    const isOlder = page.dataset.saved !== undefined && pageTime < (star.seen ?? 0);
    if (latest === undefined || isOlder) continue;
    stars.set(id, { known: star.known ?? latest ?? undefined, latest, seen: pageTime });
  }
  if (stars.size > 0) saveStars(stars);
}

function dismissChanges(): void {
  const kept = [...loadStars()].filter(([, { latest }]) => latest !== null);
  saveStars(new Map(kept.map(([id, star]) => [id, { ...star, known: star.latest ?? undefined }])));
  showStars();
}

function showChanges(stars: Stars): void {
  const items = [...stars].flatMap(([id, star]) => {
    const change = describeChange(star);
    if (!change) return [];
    const title = (star.latest ?? star.known)?.title ?? fill(words.unknownTalk, { id });
    const name = star.latest
      ? create("a", { href: withLanguage(`${SCHEDULE}/talk/${id}`) }, title)
      : create("strong", {}, title);
    return create("li", {}, name, create("br"), change);
  });
  const summary = create("summary", {}, plural(locale, words.changes, items.length));
  const list = create(
    "details",
    {},
    summary,
    create("ul", {}, ...items),
    button(words.dismiss, dismissChanges),
  );
  notify("star-changes", ...(items.length > 0 ? [list] : []));
}

function showNotes(stars: Stars): void {
  for (const note of findAll(".star-note")) note.remove();
  for (const [id, star] of stars) {
    const element = talks.get(id)?.element;
    const texts = element ? [describeChange(star), describeClashes(id, stars)] : [];
    const notes = texts.flatMap((text) => (text ? create("p", { className: "star-note" }, text) : []));
    if (element) find(element.matches(".talk") ? ".when" : ".links", element)?.after(...notes);
  }
}

export function showStars(): void {
  const stars = loadStars();
  for (const star of findAll(".star")) star.ariaPressed = String(stars.has(star.dataset.talk ?? ""));
  const ids = [...stars].flatMap(([id, { latest }]) => (latest === null ? [] : id));
  for (const element of findAll(".starred, .starred-calendar, .share-stars"))
    element.hidden = ids.length === 0;
  for (const link of findAll<HTMLAnchorElement>(".starred, .starred-calendar")) {
    link.href = withLanguage(`${link.pathname}?id[in]=${ids}`);
    if (link.matches(".starred")) link.textContent = fill(words.starred, { count: ids.length });
  }
  showNotes(stars);
  showChanges(stars);
}

/** Stars the talks of this page that have these ids, or takes their stars away. */
export function setStars(ids: string[], isStarred: boolean): void {
  const stars = loadStars();
  for (const id of ids) {
    const facts = talks.get(id)?.facts;
    if (isStarred) stars.set(id, { known: facts, latest: facts, seen: pageTime });
    else stars.delete(id);
  }
  saveStars(stars);
  showStars();
}

export function startStars(shown: Talk[]): void {
  talks = new Map(shown.map((talk) => [talk.id, talk]));
  observe();
  // The schedule opens far from its top, so the way to the starred talks floats with the notices.
  if (!readFilters()?.has("id[in]")) find(".notices")?.append(...findAll(".starred"));
  showStars();
  addEventListener("click", ({ target }) => {
    const id = (target as Element).closest<HTMLElement>(".star")?.dataset.talk;
    if (id) setStars([id], !loadStars().has(id));
  });
  // Another tab, or a page further on in the history, may have changed them.
  for (const name of ["pageshow", "storage"]) addEventListener(name, showStars);
}
