import { type Action, action, anyone, type Context } from "../../index.ts";
import { loadProgramme, type Programme } from "../programme.ts";

type Writer = (programme: Programme, context: Context) => string | Promise<string>;

/** By the ending of its path: a feed's media type, what it is, and its writer. */
export const FEEDS: Record<string, [type: string, what: string, load: () => Promise<Writer>]> = {
  json: ["application/json", "c3voc JSON", async () => (await import("./frab-json.ts")).frabJson],
  xml: ["application/xml", "frab XML", async () => (await import("./frab-xml.ts")).frabXml],
  ics: ["text/calendar", "iCalendar", async () => (await import("./ical.ts")).ical],
  csv: ["text/csv", "CSV", async () => (await import("./csv.ts")).csv],
};

export const feeds: Action[] = Object.entries(FEEDS).map(([ending, [type, what, load]]) =>
  action({
    name: `schedule-${ending}`,
    path: `/schedule.${ending}`,
    description: `The public programme as ${what}`,
    get: {
      summary: `Read the programme as ${what}`,
      access: anyone,
      // A feed gets passed on, so an organiser's holds no drafts either.
      asGuest: true,
      // The path names the format, and feed readers send all kinds of Accept.
      produces: [type, "*/*"],
      filters: "talk",
      cache: true,
      handle: async (context) =>
        (await load())(await loadProgramme(context, context.url.search.slice(1)), context),
    },
  }),
);
