import { byId, idOf, speakersOf } from "./catalogue.ts";
import { stampOf } from "./frab-event.ts";
import type { Member } from "./member.ts";
import type { PersonIn, Programme, Reading, TalkIn } from "./programme.ts";
import { reportUnused } from "./unused.ts";

/** Sessionize has no such fields: an organiser makes categories for them, and names those freely. */
const CATEGORIES = { track: /track|topic|theme/i, format: /format|type/i, language: /language/i };

const DERIVED = [
  ...["isPlenumSession", "isInformed", "isConfirmed", "isTopSpeaker", "isDefault", "hasOnlyPlenumSessions"],
  ...[
    "speakers.sessions",
    "questions",
    "questionId",
    "date",
    "slotStart",
    "groupId",
    "groupName",
    "rooms.name",
    "categories.type",
  ],
];

function personOf(speaker: Member): PersonIn {
  const links = speaker.all("links").map((link) => ({
    type: link.text("linkType")?.toLowerCase(),
    url: link.text("url"),
    title: link.text("title"),
  }));
  const parts = [speaker.text("firstName"), speaker.text("lastName")];
  const name = speaker.text("fullName", "name") ?? parts.filter(Boolean).join(" ");
  return { key: idOf(speaker), name, title: speaker.text("tagLine"), bio: speaker.text("bio"), links };
}

/** "All" has one list, "Sessions" has groups, and "GridSmart" has each day by room and again by time. */
const sessionsOf = (root: Member): Member[] =>
  [["sessions"], ["", "sessions"], ["", "rooms", "sessions"], ["", "timeSlots", "rooms", "session"]].flatMap(
    ([name = "", ...rest]) => root.all(name, ...rest),
  );

export const isSessionize = (root: Member): boolean =>
  sessionsOf(root).some(
    (session) =>
      session.has("isServiceSession", "isPlenumSession", "categoryItems") ||
      (session.has("startsAt") && session.has("roomId")),
  );

/** Gives what reads a session's categories, which it has written out, or as ids from the file's list. */
function categoryReader(root: Member): (session: Member) => Partial<TalkIn> {
  const listed = root.all("categories").filter((category) => category.one("type").value !== "speaker");
  const fields = Object.entries(CATEGORIES).map(([field, pattern]) => {
    const fits = (category: Member): boolean => pattern.test(category.one("title", "name").value ?? "");
    const category = listed.find(fits);
    category?.skip();
    return { field, fits, names: byId(category?.all("items") ?? [], (item) => item.text("name")) };
  });
  return (session) => {
    const chosen = session.all("categoryItems").map(idOf);
    const values = fields.map(({ field, fits, names }) => {
      const own = session.all("categories").find(fits);
      own?.skip();
      const items = own?.all("categoryItems").map((item) => item.text("name"));
      return [
        field,
        (items ?? [...names].flatMap(([id, name]) => (chosen.includes(id) ? name : []))).join(", "),
      ];
    });
    return Object.fromEntries(values);
  };
}

/** Sessionize's "All", "Sessions" and "GridSmart" views. */
export function readSessionize(root: Member, reading: Reading): Programme {
  const speakers = byId(root.all("speakers"), personOf);
  const rooms = byId([...root.all("rooms"), ...root.all("", "rooms")], (room) => room.text("name") ?? "");
  const categoriesOf = categoryReader(root);
  const repeats = !root.has("sessions");
  const seen = new Set<string | undefined>();
  const talks = sessionsOf(root).flatMap((session): TalkIn[] => {
    const key = idOf(session);
    if (key && seen.has(key) && repeats) {
      session.skip();
      return [];
    }
    seen.add(key);
    const where = `session ${key}`;
    const people = speakersOf(session.all("speakers"), speakers, personOf, where, reading);
    const status = session.text("status");
    const accepted = !status || /^accepted$/i.test(status);
    if (!accepted) reading.warn(where, `Its status is "${status}", so it is a draft`);
    const room = session.text("room");
    return [
      {
        where,
        key,
        title: session.text("title"),
        abstract: session.text("description"),
        ...categoriesOf(session),
        type: session.flag("isServiceSession") && people.length === 0 ? "break" : undefined,
        status: accepted ? "confirmed" : "draft",
        start: stampOf(session.one("startsAt"), where, reading),
        end: stampOf(session.one("endsAt"), where, reading),
        room: rooms.get(session.text("roomId")) ?? room,
        speakers: people,
        links: [
          { type: "live", url: session.text("liveUrl") },
          { type: "media", url: session.text("recordingUrl") },
        ],
      },
    ];
  });
  reportUnused(root, reading, DERIVED);
  return {
    format: "sessionize",
    conference: {},
    exactKeys: true,
    talks,
    speakers: [...speakers.values()],
    rooms: [...rooms.values()].map((name) => ({ name })),
  };
}
