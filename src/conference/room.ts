import { sql } from "drizzle-orm";
import * as v from "valibot";
import { rooms, talks } from "../../db/conference/schema.ts";
import { anyone, hasMany, resource } from "../index.ts";
import { positive, prose, requiredLine } from "./fields.ts";
import { refuseIfPlanned } from "./release/plan.ts";
import { organiser } from "./roles.ts";
import { LAST_POSITION } from "./room-order.ts";
import { TRANSLATIONS } from "./translations.ts";

export const room = resource({
  name: "room",
  description: "Where the talks are held",
  table: rooms,
  input: v.object({
    name: requiredLine("You miss the name of the room", "Main Hall"),
    capacity: v.optional(positive),
    description: v.optional(prose),
    position: v.optional(v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(LAST_POSITION))),
    translations: TRANSLATIONS.room.input,
  }),
  // As in `compareRooms`.
  order: sql`coalesce(${rooms.position}, ${sql.raw(`${LAST_POSITION + 1}`)})`,
  putClears: [],
  versions: { 2: { putClears: "all" } },
  relations: { talks: hasMany("talk", talks.room_id) },
  listDeletes: true,
  search: ["name", "description"],
  fields: {
    position: {
      keep: true,
      description: "Its place among the rooms, the lowest first. Those with none come last",
    },
    translations: TRANSLATIONS.room.options,
  },
  access: { read: anyone, create: organiser, update: organiser, delete: organiser },
  async before({ operation, previous, also }, context) {
    if (operation === "delete" && previous) also(await refuseIfPlanned(previous, context));
  },
});
