import { eq } from "drizzle-orm";
import { speakers } from "../../../db/conference/schema.ts";
import type { Context, Entry } from "../../index.ts";
import { loadConferenceIn, type Programme, toProgramme } from "../programme.ts";
import type { Talk } from "../talk.ts";
import { toMove } from "./plan.ts";

/**
 * The public programme as a release would leave it, with the drafts in `publish` confirmed. The caller must be
 * an organiser. The query's `lang` is followed, and its filters select talks by where they are today.
 */
export async function loadPlannedProgramme(
  context: Context,
  query: string,
  publish: readonly number[] | "all" = [],
): Promise<Programme> {
  const lang = new URLSearchParams(query).get("lang");
  const [conference, talks, rooms, waiting] = await Promise.all([
    loadConferenceIn(context, lang),
    context.records<Talk>("talk", `${query}&zoom=speakers,room`),
    context.records("room", new URLSearchParams(lang ? { lang } : {})),
    context.db.select({ id: speakers.id }).from(speakers).where(eq(speakers.awaits_talk, true)),
  ]);
  const isPublished = ({ fields }: Entry<Talk>): boolean =>
    fields.status === "draft" && (publish === "all" || publish.includes(fields.id));
  const waitingKeys = new Set(waiting.map(({ id }) => String(id)));
  const publishedSpeakers = new Set(
    talks
      .filter(isPublished)
      .flatMap(({ related }) => related.speakers?.map(({ key }) => key) ?? [])
      .filter((key) => waitingKeys.has(key)),
  );
  const entries = talks.flatMap((talk): Entry<Talk>[] => {
    const { key, fields, related } = talk;
    const { planned } = fields;
    const status = isPublished(talk) ? "confirmed" : fields.status;
    if (status === "draft") return [];
    const move = planned && toMove(fields, planned, conference.timezone ?? "UTC");
    const room = planned ? rooms.filter((each) => each.fields.id === planned.room) : (related.room ?? []);
    const shown = (related.speakers ?? []).filter(
      (speaker) => speaker.fields.status !== "draft" || publishedSpeakers.has(speaker.key),
    );
    return [{ key, fields: { ...fields, ...move, status }, related: { room, speakers: shown } }];
  });
  return toProgramme(conference, entries);
}
