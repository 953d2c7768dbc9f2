import { reportAsides } from "../people.ts";
import type { PersonIn, Reading } from "../programme.ts";
import { isPeople } from "../sheet/cells.ts";
import { folded } from "../sheet/text.ts";
import { type Component, markUsed, type Property, parameterOf, take, textIn } from "./properties.ts";
import { creditedSummaries, type PeopleReader, peopleIn } from "./summaries.ts";

/** Words for "speaker", folded and without their endings. */
const LABEL =
  /^(?:x-)?(?:speaker|presenter|presented by|panell?ist|lecturer|instructor|facilitator|referent|referierend|sprecher|vortragend|redner|dozent|intervenant|orat(?:eur|rice|ore|ori)|conferencier|ponente|orador|expositor|conferencista|palestrante|relat(?:ore|ori|rice)|spreker|talare|forelasare|foredragsholder|puhuja|prelegen[ct]|prednasejici|eloado|konusmaci|докладчик|спикер|доповідач|登壇者|講演者|発表者|講師|スピーカー|讲者|講者|演讲者|演讲人|主讲人|报告人|발표자|연사)[\p{L}()/*_]{0,7}$/u;
/** These start other lines too, so what follows must look like names. */
const WEAK_LABEL =
  /^(?:by|with|who|von|mit|par|avec|por|con|door|author|autor|auteur|moderator|moderation|host)(?:s|en|\(s\))?$/;
const LABELLED = /^[^\p{L}]{0,6}([^:：]{1,24}?)[\s*_]{0,4}[:：][\s*_]*(.*)$/u;
const BULLET = /^[-*•] */;
const MAX_NAME_WORDS = 6;

/** The people of a description's "Speakers:" lines, or of the list below one. */
function describedPeople(description: string, read: PeopleReader): PersonIn[] {
  const lines = description.split(/\n|<\/?(?:br|p|li|div) ?\/?>/i).map((line) =>
    line
      .slice(0, 2000)
      .replace(/<\/?[a-z][^<>]*>/gi, "")
      .trim(),
  );
  return lines.flatMap((line, index) => {
    const [, label = "", rest = ""] = LABELLED.exec(line) ?? [];
    if (WEAK_LABEL.test(folded(label))) return isPeople(rest) ? read(rest) : [];
    if (!LABEL.test(folded(label))) return [];
    const below = lines.slice(index + 1, index + 21).map((each) => each.replace(BULLET, ""));
    const listed = rest
      ? [rest]
      : below.slice(
          0,
          [...below, ""].findIndex((each) => !isPeople(each)),
        );
    return listed.flatMap(read).filter(({ name }) => name.split(" ").length <= MAX_NAME_WORDS);
  });
}

const nameOf = (property: Property): string | undefined => {
  const name = parameterOf(property, "cn") ?? textIn(property);
  return name && !/^\w+:\S|^\S+@\S+\.\w+$/.test(name) ? name : undefined;
};

const peopleOf = (properties: Property[], read: PeopleReader): PersonIn[] =>
  markUsed(properties.filter(nameOf)).flatMap((property) => {
    const name = nameOf(property) as string;
    return isPeople(name) ? read(name) : { name };
  });

const attendeesOf = (event: Component): Property[] =>
  event
    .getAllProperties("attendee")
    .filter((each) => !/room|resource/i.test(parameterOf(each, "cutype") ?? ""));

/** In a personal calendar the attendees are invited guests, whose names are not ours to publish. */
function attendeesSpeak(events: Component[], product: string): boolean {
  if (/pentabarf|frab/i.test(product)) return true;
  const lists = events.map(attendeesOf).filter((list) => list.length > 0);
  const addresses = new Set(
    lists
      .flat()
      .map(textIn)
      .filter((text) => text?.includes("@")),
  );
  const isInvited = (each: Property): boolean =>
    Boolean(parameterOf(each, "partstat") ?? parameterOf(each, "rsvp"));
  const isUsual = lists.length >= Math.max(3, events.length / 2);
  return addresses.size === 0 || (isUsual && !lists.flat().some(isInvited));
}

/** An organiser of most events is the conference, or whoever keeps the calendar. */
function organisersSpeak(events: Component[]): boolean {
  const names = events.flatMap((event) =>
    event.getAllProperties("organizer").flatMap((each) => nameOf(each) ?? []),
  );
  return new Set(names).size >= Math.max(2, names.length / 3);
}

/** Each event's title and speakers. Calendars have no property for a speaker, so every program has its own habit. */
export function titlesAndSpeakers(
  events: Component[],
  product: string,
  reading: Reading,
): { title?: string; speakers: PersonIn[] }[] {
  const useAttendees = attendeesSpeak(events, product);
  const credits: string[] = [];
  const readCredit: PeopleReader = (text) => {
    credits.push(text);
    return peopleIn(text);
  };
  const stated = events.map((event) => {
    const own = peopleOf(
      event.getAllProperties().filter(({ name }) => LABEL.test(name)),
      readCredit,
    );
    const listed = own.length === 0 && useAttendees ? peopleOf(attendeesOf(event), readCredit) : own;
    const speakers =
      listed.length > 0 ? listed : describedPeople(take(event, "description") ?? "", readCredit);
    return { title: take(event, "summary"), speakers };
  });
  const mostAreStated = stated.filter(({ speakers }) => speakers.length > 0).length > events.length / 2;
  // Where speakers have a place of their own, a summary can only repeat them.
  const mayCredit = stated.filter(({ title, speakers }) =>
    speakers.length > 0 ? speakers.some(({ name }) => title?.includes(name)) : !mostAreStated,
  );
  const credited = creditedSummaries(
    mayCredit.flatMap(({ title }) => title ?? []),
    product,
    reading,
  );
  const read = stated.map((each) => {
    const split = credited.get(each.title ?? "");
    return split && each.speakers.length > split.speakers.length
      ? { ...each, title: split.title }
      : (split ?? each);
  });
  const fewHaveSpeakers = read.filter(({ speakers }) => speakers.length > 0).length <= events.length / 4;
  if (fewHaveSpeakers && organisersSpeak(events)) {
    reading.warn("calendar", "The events have different organisers, who were taken for their speakers");
    for (const [index, { speakers }] of read.entries())
      if (speakers.length === 0)
        speakers.push(...peopleOf(events[index]?.getAllProperties("organizer") ?? [], readCredit));
  }
  reportAsides(credits, "calendar", reading);
  return read;
}
