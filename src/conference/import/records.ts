import type { Times } from "../time.ts";
import { mapInSteps, type Pause } from "./pause.ts";
import type { Zones } from "./place.ts";
import { place } from "./place.ts";
import type { Importing, PersonIn, Programme, RoomIn, TalkIn } from "./programme.ts";
import { Tidier } from "./tidy.ts";
import { tidyTranslations } from "./translations.ts";

/** A record as the file has it, made fit to store. */
export interface Incoming {
  where: string;
  key: string | null;
  values: Record<string, unknown>;
}

export interface IncomingTalk extends Incoming {
  guid: string | undefined;
  times: Times;
  /** Its time as the file words it, which a change of the conference's zone does not alter. */
  said: [start: TalkIn["start"], end: TalkIn["end"], minutes: TalkIn["minutes"]];
  room: Incoming | undefined;
  speakers: Incoming[];
}

export interface Records {
  talks: IncomingTalk[];
  speakers: Incoming[];
  rooms: Incoming[];
}

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const MAX_SPEAKERS = 1000;

const fillIn = (values: Incoming["values"], more: Incoming["values"]): void => {
  for (const [name, value] of Object.entries(more)) values[name] ??= value;
};

/** Gathers the file's people. Ids are shared, reused and doubled in real files, so the name comes first. */
class People {
  readonly byName = new Map<string, Incoming[]>();
  readonly #doubled = new Set<Incoming>();
  readonly #tidy: Tidier;
  readonly #exact: boolean;
  readonly #warn: Importing["warn"];
  readonly #lose: Importing["lose"];

  constructor(tidy: Tidier, exact: boolean, { warn, lose }: Importing) {
    this.#tidy = tidy;
    this.#exact = exact;
    this.#warn = warn;
    this.#lose = lose;
  }

  /** `beside` are the talk's other speakers: a namesake among them with another key is someone else. */
  add(person: PersonIn, where: string, beside: Incoming[] = []): Incoming | undefined {
    const tidy = this.#tidy;
    const name = tidy.line(where, "speaker's name", person.name);
    if (!name) {
      this.#lose(where, "A speaker has no name, and was left out");
      return undefined;
    }
    const key = person.key && person.key !== "0" ? person.key : null;
    const namesakes = this.byName.get(name.normalize()) ?? [];
    const bio = tidy.prose(where, "bio", person.bio);
    const isOther = (known: Incoming): boolean =>
      key !== null &&
      known.key !== null &&
      (this.#exact || beside.includes(known) || Boolean(bio && known.values.bio && bio !== known.values.bio));
    const known = namesakes.find((each) => each.key === key) ?? namesakes.find((each) => !isOther(each));
    if (known && key && known.key === key) return known;
    const values = {
      name,
      title: tidy.line(where, "speaker's title", person.title),
      company: tidy.line(where, "company", person.company),
      twitter: tidy.line(where, "twitter name", person.twitter),
      bio,
      links: tidy.links(where, person.links),
      translations: tidyTranslations(tidy, where, person.translations, { lose: this.#lose }),
    };
    if (!known) {
      if (/^\S+@\S+\.\w+$/.test(name))
        this.#warn(
          where,
          `The speaker's name "${name}" looks like an e-mail address, and is published as it is`,
        );
      const made = { where, key, values };
      this.byName.set(name.normalize(), [...namesakes, made]);
      return made;
    }
    if (key && known.key && !this.#doubled.has(known)) {
      this.#doubled.add(known);
      this.#warn(where, `"${name}" has more than one id in the file, and was taken for one speaker`);
    }
    fillIn(known.values, values);
    return known;
  }
}

/** The file's word for the kind of session sets the type only if that type requires no further fields. */
function typeOf({ type, format = "", details }: TalkIn, speakers: number): string {
  const word = type ?? format.toLowerCase();
  if (word === "workshop" || (word === "panel" && details?.moderator)) return word;
  return word === "break" && speakers === 0 ? "break" : "talk";
}

export async function recordsOf(
  programme: Programme,
  zones: Zones,
  importing: Importing,
  pause: Pause,
): Promise<Records> {
  const { warn, lose } = importing;
  const tidy = new Tidier(warn, programme.base, !programme.verbatim);
  const people = new People(tidy, programme.exactKeys ?? false, importing);
  const rooms = new Map<string, Incoming>();
  const addRoom = (room: Partial<RoomIn>, where: string): Incoming | undefined => {
    const name = tidy.line(where, "room's name", room.name);
    if (!name) return undefined;
    const translations = tidyTranslations(tidy, where, room.translations, importing);
    const known = rooms.get(name);
    if (known) {
      fillIn(known.values, { translations });
      return known;
    }
    const { capacity = 0 } = room;
    const values = {
      name,
      capacity: Number.isSafeInteger(capacity) && capacity > 0 ? capacity : null,
      description: tidy.prose(where, "room's description", room.description),
      translations,
    };
    return rooms.set(name, { where, key: name, values }).get(name);
  };
  for (const room of programme.rooms ?? []) addRoom(room, `room ${room.name}`);
  for (const person of programme.speakers ?? []) people.add(person, `speaker ${person.name}`);

  const talks = await mapInSteps(programme.talks, pause, (talk): IncomingTalk[] => {
    const { where } = talk;
    const title = tidy.line(where, "title", talk.title);
    if (!title) {
      lose(where, "It has no title, and was skipped");
      return [];
    }
    const speakers: Incoming[] = [];
    if (talk.speakers.length > MAX_SPEAKERS) lose(where, `Only the first ${MAX_SPEAKERS} speakers were kept`);
    for (const person of talk.speakers.slice(0, MAX_SPEAKERS)) {
      const speaker = people.add(person, where, speakers);
      if (speaker && !speakers.includes(speaker)) speakers.push(speaker);
    }
    const type = typeOf(talk, speakers.length);
    const values = {
      title,
      subtitle: tidy.line(where, "subtitle", talk.subtitle),
      abstract: tidy.prose(where, "abstract", talk.abstract),
      description: tidy.prose(where, "description", talk.description),
      track: tidy.line(where, "track", talk.track),
      language: tidy.line(where, "language", talk.language),
      format: tidy.line(where, "format", talk.format),
      status: talk.status ?? "confirmed",
      links: tidy.links(where, talk.links),
      do_not_record: talk.doNotRecord ? 1 : 0,
      type,
      details: type === "workshop" || type === "panel" ? (talk.details ?? null) : null,
      translations: tidyTranslations(tidy, where, talk.translations, importing),
    };
    const guid = UUID.test(talk.guid ?? "") ? talk.guid?.toLowerCase() : undefined;
    return [
      {
        where,
        key: talk.key ?? null,
        guid,
        values,
        said: [talk.start, talk.end, talk.minutes],
        times: place(talk, zones, importing),
        room: addRoom({ name: talk.room, translations: talk.roomTranslations }, where),
        speakers,
      },
    ];
  });
  return { talks: talks.flat(), speakers: [...people.byName.values()].flat(), rooms: [...rooms.values()] };
}
