import * as v from "valibot";
import { action, anyone } from "../index.ts";
import { loadConference } from "./conference.ts";
import { isZone } from "./time.ts";

export const timezone = action({
  name: "timezone",
  description: "The conference's time zone",
  get: {
    summary: "Read the conference's time zone",
    access: anyone,
    cache: true,
    output: v.object({ timezone: v.string() }),
    handle: async (context) => ({ timezone: (await loadConference(context)).timezone ?? "UTC" }),
  },
  post: {
    summary: "Tell whether a time zone exists",
    access: anyone,
    scope: null,
    input: v.object({ timezone: v.optional(v.pipe(v.unknown(), v.examples(["Europe/Rome"]))) }),
    output: v.object({ valid: v.boolean() }),
    handle: (_, { timezone }) => ({ valid: typeof timezone === "string" && isZone(timezone) }),
  },
});
