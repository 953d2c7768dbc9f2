// Reads the talks from the page, so that the script needs no request and works offline as it does online.
import { find, findAll } from "./page.ts";

/** What an attendee plans around. Times are in milliseconds. */
export interface Facts {
  title: string;
  from?: number | undefined;
  until?: number | undefined;
  /** The room's id, which unlike its name is the same in every language. */
  room?: string | undefined;
  place?: string | undefined;
  cancelled: boolean;
}

export interface Talk {
  id: string;
  element: HTMLElement;
  facts: Facts;
}

const parseTime = (text: string | undefined): number | undefined => (text ? Date.parse(text) : undefined);

function readTalk(element: HTMLElement): Talk {
  const { id = "", from, until, room } = element.dataset;
  const facts = {
    title: find(":scope > :is(a, h1)", element)?.textContent ?? "",
    from: parseTime(from),
    until: parseTime(until),
    room,
    place: find(".place", element)?.textContent,
    cancelled: element.matches(".cancelled"),
  };
  return { id, element, facts };
}

/** The cards, or on a talk's own page that talk. */
export const readTalks = (): Talk[] => findAll("article[data-id]").map(readTalk);
