import * as v from "valibot";
import { rooms, talks } from "../../db/conference/schema.ts";
import { anyone, hasMany, resource } from "../index.ts";
import { positive, prose, requiredLine } from "./fields.ts";
import { organiser } from "./roles.ts";
import { TRANSLATIONS } from "./translations.ts";

export const room = resource({
  name: "room",
  description: "Where the talks are held",
  table: rooms,
  input: v.object({
    name: requiredLine("You miss the name of the room", "Main Hall"),
    capacity: v.optional(positive),
    description: v.optional(prose),
    translations: TRANSLATIONS.room.input,
  }),
  putClears: [],
  versions: { 2: { putClears: "all" } },
  relations: { talks: hasMany("talk", talks.room_id) },
  search: ["name", "description"],
  fields: { translations: TRANSLATIONS.room.options },
  access: { read: anyone, create: organiser, update: organiser, delete: organiser },
});
