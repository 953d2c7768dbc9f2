// Chooses the day to show, and takes a new visitor to the present. Otherwise scrolling is the browser's work.
import { conferenceDay } from "./clock.ts";
import { findPresent } from "./now.ts";
import { find, findAll, readFilters } from "./page.ts";

/** Kept with the history's entry, so that going back finds the page as it was left. */
interface Place {
  day?: string;
  /** The conference's day when the entry was last used. */
  today?: string;
  /** Browsers restore the window's scrolling, but not always a wide grid's. */
  grid?: [left: number, top: number];
}

const getPlace = (): Place => history.state ?? {};
const remember = (place: Place): void =>
  history.replaceState({ ...getPlace(), ...place, today: conferenceDay(Date.now()) }, "");
const findDayOf = (id: string | undefined): Element | null | undefined =>
  document.getElementById(id ?? "")?.closest(".day");

/** A phone has room for only a few of the days. */
function centreDayLink(): void {
  const link = find("nav.days [aria-current]");
  const days = link?.parentElement;
  if (!link || !days) return;
  const [own, around] = [link.getBoundingClientRect(), days.getBoundingClientRect()];
  days.scrollBy((own.left + own.right - around.left - around.right) / 2, 0);
}

function showDay(day: Element | null | undefined): void {
  if (!day) return;
  for (const section of findAll(".day")) section.classList.toggle("shown", section === day);
  // A list of results shows all of its days at once.
  for (const link of find(".paged") ? findAll<HTMLAnchorElement>("nav.days a") : [])
    link.ariaCurrent = link.hash === `#${day.id}` ? "true" : null;
  centreDayLink();
  remember({ day: day.id });
}

const topOf = (element: Element): number => element.getBoundingClientRect().top;

/** Scrolls a grid to a talk, and gives the card to have at the top of the screen. */
function scrollGrid(grid: HTMLElement, talk: HTMLElement, margin: number): HTMLElement {
  const around = grid.getBoundingClientRect();
  const inColumns = [talk, ...findAll(".running", grid)].filter((card) => {
    const { left, right } = card.getBoundingClientRect();
    return left >= around.left && right <= around.right;
  });
  // The rooms on the screen stay there, unless nothing is on in them.
  if (inColumns.length === 0) grid.scrollBy(talk.getBoundingClientRect().left - around.left - 80, 0);
  // Their running talks may have begun a little earlier, and should keep their titles in view.
  const near = inColumns.filter((card) => topOf(card) > topOf(talk) - innerHeight / 3);
  const highest = near.reduce((best, card) => (topOf(card) < topOf(best) ? card : best), talk);
  grid.scrollBy(0, topOf(highest) - around.top - margin);
  return highest;
}

/** It avoids `scrollIntoView`, which would also scroll a site that embeds the schedule. */
function scrollToTalk(talk: HTMLElement): void {
  const grid = talk.closest<HTMLElement>(".board");
  const roomsHeight = grid && find(".room", grid)?.offsetHeight;
  // There is room above for the rooms' names in a grid, and for the time's heading in a list.
  const margin = (roomsHeight || 24) + 12;
  const card = roomsHeight ? scrollGrid(grid, talk, margin) : talk;
  const sticky = findAll(".bar, .day.shown .hours");
  const covered = sticky.reduce((sum, { offsetHeight }) => sum + offsetHeight, 0);
  scrollBy(0, topOf(card) - covered - margin);
}

function goToPresent(isAsked: boolean): void {
  const talk = findPresent();
  if (!talk) return;
  showDay(talk.closest(".day"));
  // A reader who sees it already keeps the page's heading in view.
  if (isAsked || topOf(talk) < 0 || topOf(talk) > innerHeight * 0.6) scrollToTalk(talk);
  if (isAsked) find("a", talk)?.focus({ preventScroll: true });
}

export function startDays(): void {
  const first = find(".day");
  if (!first) return;
  const place = getPlace();
  const today = conferenceDay(Date.now());
  const linked = findDayOf(location.hash.slice(1));
  const isReturn = place.day !== undefined;
  // On a slow network, a reader may have begun on the first day before this script arrives.
  const hasBegun = !isReturn && scrollY > 0;
  // A tab that was left open overnight moves on to the new day.
  const isNewDay = isReturn && place.today !== today && Boolean(findDayOf(today));
  if (linked || hasBegun || (isReturn && !isNewDay)) {
    showDay(linked ?? findDayOf(place.day) ?? first);
    if (place.grid) find(".day.shown .board")?.scrollTo(...place.grid);
  } else {
    // Until the page has loaded, the browser keeps putting back yesterday's position.
    if (isNewDay) addEventListener("pageshow", () => setTimeout(goToPresent, 0, false), { once: true });
    showDay(findDayOf(today) ?? first);
    if (!readFilters()?.has("q")) goToPresent(false);
  }

  addEventListener("popstate", () => showDay(findDayOf(location.hash.slice(1)) ?? findDayOf(getPlace().day)));
  addEventListener("click", (event) => {
    const link = (event.target as Element).closest("a");
    const board = find(".day.shown .board");
    if (link) remember({ grid: [board?.scrollLeft ?? 0, board?.scrollTop ?? 0] });
    if (link?.matches(".jump")) {
      event.preventDefault();
      if (location.hash !== "#now") history.pushState({}, "", "#now");
      goToPresent(true);
    } else if (link?.getAttribute("href")?.startsWith("#")) {
      // The browser can scroll only to what is shown.
      const left = getPlace();
      showDay(findDayOf(link.hash.slice(1)));
      remember(left);
    }
  });
}
