import { byId, idOf, speakersOf } from "./catalogue.ts";
import { readStamp, stampOf } from "./frab-event.ts";
import type { Member } from "./member.ts";
import type { PersonIn, Programme, Reading, TalkIn } from "./programme.ts";
import { reportUnused } from "./unused.ts";

const personOf = (speaker: Member): PersonIn => ({
  key: idOf(speaker),
  name: speaker.text("name") ?? "",
  company: speaker.text("company"),
  bio: speaker.text("bio"),
  links: speaker
    .all("socials")
    .map((link) => ({ type: link.text("name")?.toLowerCase(), url: link.text("link") })),
});

export const isOpenFeedback = (root: Member): boolean =>
  root
    .one("sessions")
    .children.some((session) => session.has("trackTitle") && readStamp(session.one("startTime").value));

/** OpenFeedback's sessions and speakers, which are keyed by id. What it calls a track is a room. */
export function readOpenFeedback(root: Member, reading: Reading): Programme {
  const listed = root.all("speakers").flatMap((each) => (each.index === undefined ? each.entries() : each));
  const speakers = byId(listed, personOf);
  const talks = root
    .one("sessions")
    .entries()
    .map((session): TalkIn => {
      const key = idOf(session) ?? session.name;
      const where = `session ${key}`;
      return {
        where,
        key,
        title: session.text("title"),
        abstract: session.text("description", "abstract"),
        track: session
          .all("tags")
          .map((tag) => tag.text())
          .join(", "),
        language: session.text("language"),
        start: stampOf(session.one("startTime"), where, reading),
        end: stampOf(session.one("endTime"), where, reading),
        room: session.text("trackTitle"),
        speakers: speakersOf(session.all("speakers"), speakers, personOf, where, reading),
      };
    });
  reportUnused(root, reading, ["hideInFeedback"]);
  return { format: "openfeedback", conference: {}, exactKeys: true, talks, speakers: [...speakers.values()] };
}
