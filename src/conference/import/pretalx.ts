import { byId, idOf, speakersOf } from "./catalogue.ts";
import { stampOf } from "./frab-event.ts";
import { linksOf, personOf, roomOf } from "./frab-json.ts";
import { translationsOf } from "./languages.ts";
import { Member } from "./member.ts";
import type { Programme, Reading, TalkIn } from "./programme.ts";
import { reportUnused } from "./unused.ts";

const DERIVED = [
  ...[
    "count",
    "previous",
    "slot_count",
    "is_featured",
    "event_start",
    "event_end",
    "schedule",
    "submissions",
  ],
  ...["room_id", "track_id", "submission_type_id", "tag_ids", "is_visible", "slot_type"],
];
const EXPAND = "expand=speakers,track,submission_type,slots.room";

/** A page of the API, its results alone, a released schedule, the widget's, or one submission. */
const recordsOf = (root: Member): Member[] =>
  root.has("submission_type")
    ? [root]
    : ["results", "", "slots", "breaks", "talks"].flatMap((name) => root.all(name));

export function isPretalx(root: Member): boolean {
  const widget = root.has("talks") && root.has("rooms") && root.has("version", "event_start");
  return recordsOf(root).some((record) => {
    const talk = record.has("submission") ? record.one("submission") : record;

    return talk.has("code") && talk.has("title") && (talk.has("submission_type", "slot_count") || widget);
  });
}

function statusOf(state: string | undefined, where: string, { warn }: Reading): TalkIn["status"] {
  if (!state || state === "confirmed") return "confirmed";
  warn(where, `Its state is "${state}", so it is a draft`);
  return "draft";
}

/** pretalx's API (talks, submissions, slots and schedules), and the schedule of its widget. */
export function readPretalx(root: Member, reading: Reading): Programme {
  const speakers = byId(root.all("speakers"), personOf);
  const rooms = byId(root.all("rooms"), roomOf);
  const tracks = byId(root.all("tracks"), (track) => ({ name: track.text("name"), track }));
  const records = recordsOf(root);

  /** The newer API gives only a number for whatever the request did not ask it to expand. */
  function nameOf(
    member: Member,
    where: string,
    listed?: Map<string | undefined, { name?: string }>,
  ): string | undefined {
    const text = member.text();
    if (!/^\d+$/.test(member.value ?? "")) return text;
    const name = listed?.get(text)?.name;
    if (!name)
      reading.lose(where, `The file has only a number for ${member.name}. Ask pretalx with ?${EXPAND}`);
    return name;
  }

  const repeats = new Map<string | undefined, number>();
  const talks = records.flatMap((record, index) => {
    const talk = record.has("submission") ? record.one("submission") : record;
    const code = idOf(talk);
    const where = `talk ${code ?? `number ${index + 1}`}`;
    const title = talk.text("title");
    const track = talk.one("track");
    const common: TalkIn = {
      where,
      title: title ?? talk.text("description"),
      abstract: talk.text("abstract"),
      description: title && talk.text("description"),
      track: nameOf(track, where, tracks),
      format: nameOf(talk.one("submission_type"), where),
      translations: translationsOf({
        title: talk.one(title ? "title" : "description"),
        abstract: talk.one("abstract"),
        description: title ? talk.one("description") : undefined,
        track: (track.value && tracks.get(track.value)?.track) || track,
        format: talk.one("submission_type"),
      }),
      language: talk.text("content_locale"),
      type: talk.has("code") ? undefined : "break",
      status: statusOf(talk.text("state"), where, reading),
      doNotRecord: talk.flag("do_not_record"),
      speakers: speakersOf(talk.all("speakers"), speakers, personOf, where, reading),
      links: linksOf(talk.all("resources"), "attachment"),
    };
    const minutes = Number(talk.text("duration")) || undefined;
    const slots = record.has("start") ? [record] : [...talk.all("slot"), ...talk.all("slots")];
    return (slots.length > 0 ? slots : [new Member("")]).map((slot): TalkIn => {
      if (slot.value) nameOf(slot, where);
      const repeat = (repeats.get(code) ?? 0) + 1;
      repeats.set(code, repeat);
      slot.one("duration").skip();
      const end = stampOf(slot.one("end"), where, reading);
      return {
        ...common,
        key: code && (repeat > 1 ? `${code}/${repeat}` : code),
        start: stampOf(slot.one("start"), where, reading),
        ...(end ? { end } : { minutes }),
        room: nameOf(slot.one("room"), where, rooms),
        roomTranslations: translationsOf({ name: slot.one("room") }),
      };
    });
  });
  const conference = { timezone: root.text("timezone"), language: root.text("locale") };
  reportUnused(root, reading, DERIVED);
  return { format: "pretalx", conference, exactKeys: true, talks, rooms: [...rooms.values()] };
}
