import { readStamp } from "./frab-event.ts";
import { type Json, listOf, objectOf } from "./json.ts";
import { type PersonIn, type Programme, type Reading, type TalkIn, textOf } from "./programme.ts";

const objects = (list: unknown): Json[] => listOf(list).map(objectOf);
const idOf = (item: unknown): string | undefined => textOf(objectOf(item).id ?? item);

/** Sessionize has no such fields: an organiser makes categories for them, and names those freely. */
const CATEGORIES = { track: /track|topic|theme/i, format: /format|type/i, language: /language/i };

function personOf(speaker: Json): PersonIn {
  const links = objects(speaker.links).map((link) => ({
    type: textOf(link.linkType)?.toLowerCase(),
    url: textOf(link.url),
    title: textOf(link.title),
  }));
  const name =
    textOf(speaker.fullName) ??
    [textOf(speaker.firstName), textOf(speaker.lastName)].filter(Boolean).join(" ");
  return { key: idOf(speaker), name, title: textOf(speaker.tagLine), bio: textOf(speaker.bio), links };
}

/** Sessionize's "All" view. */
export function readSessionize(root: Json, { warn }: Reading): Programme {
  const speakers = new Map(objects(root.speakers).map((speaker) => [idOf(speaker), personOf(speaker)]));
  const rooms = new Map(objects(root.rooms).map((room) => [idOf(room), textOf(room.name) ?? ""]));

  function categories(session: Json): Partial<TalkIn> {
    const chosen = listOf(session.categoryItems).map(idOf);
    const values = Object.entries(CATEGORIES).map(([field, pattern]) => {
      const category = objects(root.categories).find(
        ({ title, type }) => type !== "speaker" && pattern.test(String(title)),
      );
      return [
        field,
        objects(category?.items)
          .filter((item) => chosen.includes(idOf(item)))
          .map(({ name }) => textOf(name))
          .join(", "),
      ];
    });
    return Object.fromEntries(values);
  }

  const talks = objects(root.sessions).map((session): TalkIn => {
    const where = `session ${idOf(session)}`;
    const [start, end] = [session.startsAt, session.endsAt].map(textOf).map((text) => {
      if (text && !readStamp(text)) warn(where, `The time "${text}" cannot be read, and was left out`);
      return readStamp(text);
    });
    const people = listOf(session.speakers).flatMap((item) => {
      const person =
        speakers.get(idOf(item)) ??
        (textOf(objectOf(item).name) && { key: idOf(item), name: textOf(objectOf(item).name) as string });
      if (!person) warn(where, `Its speaker ${idOf(item)} is not in the file`);
      return person || [];
    });
    const status = textOf(session.status);
    const accepted = !status || /^accepted$/i.test(status);
    if (!accepted) warn(where, `Its status is "${status}", so it is a draft`);
    return {
      where,
      key: idOf(session),
      title: textOf(session.title),
      abstract: textOf(session.description),
      ...categories(session),
      type: session.isServiceSession === true && people.length === 0 ? "break" : undefined,
      status: accepted ? "confirmed" : "draft",
      start,
      end,
      room: rooms.get(idOf(session.roomId)) ?? textOf(session.room),
      speakers: people,
      links: [
        { type: "live", url: textOf(session.liveUrl) },
        { type: "media", url: textOf(session.recordingUrl) },
      ],
    };
  });
  return {
    format: "sessionize",
    conference: {},
    exactKeys: true,
    talks,
    speakers: [...speakers.values()],
    rooms: [...rooms.values()].map((name) => ({ name })),
  };
}
