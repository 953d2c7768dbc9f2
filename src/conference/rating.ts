import * as v from "valibot";
import { ratings } from "../../db/conference/schema.ts";
import { anyone, belongsTo, Problem, resource } from "../index.ts";
import { loadConference } from "./conference.ts";
import { note } from "./fields.ts";
import { ratingForm } from "./rating-form.ts";
import { organiser, ownsTalk } from "./roles.ts";

export const rating = resource({
  name: "rating",
  description: "What the audience made of a talk. Nothing is kept of who rated",
  table: ratings,
  under: "talk",
  relations: { talk: belongsTo("talk", ratings.talk_id) },
  input: v.object({
    score: v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(5), v.examples([5])),
    comment: v.optional(note),
  }),
  // A list of many ratings would count as only one write against the guests' rate limit.
  lists: false,
  history: "anonymous",
  middleware: [ratingForm],
  access: { read: ownsTalk, create: anyone, delete: organiser },
  async before({ operation }, context) {
    if (operation === "create" && !(await loadConference(context)).ratings_open)
      throw new Problem("forbidden", "Ratings are not open");
  },
});
