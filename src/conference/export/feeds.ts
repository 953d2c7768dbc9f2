import { type Action, action, anyone, type Context } from "../../index.ts";
import { isWhole, loadProgramme, type Programme } from "../programme.ts";
import type { Outline } from "./pieces.ts";

type Writer = (programme: Programme, outline: Outline, context: Context) => string | Promise<string>;

/** The feeds by their file extension. Each writer is imported only when it is first needed. */
export const FEEDS: Record<string, [type: string, label: string, load: () => Promise<Writer>]> = {
  json: ["application/json", "c3voc JSON", async () => (await import("./frab-json.ts")).frabJson],
  xml: ["application/xml", "frab XML", async () => (await import("./frab-xml.ts")).frabXml],
  ics: ["text/calendar", "iCalendar", async () => (await import("./ical.ts")).ical],
  csv: ["text/csv", "CSV", async () => (await import("./csv.ts")).csv],
};

export const feeds: Action[] = Object.entries(FEEDS).map(([extension, [type, label, load]]) =>
  action({
    name: `schedule-${extension}`,
    path: `/schedule.${extension}`,
    description: `The public programme as ${label}`,
    get: {
      summary: `Read the programme as ${label}`,
      access: anyone,
      // Feeds get passed on, so even an organiser's holds no drafts.
      asGuest: true,
      // The path names the format, and feed readers send all kinds of Accept.
      produces: [type, "*/*"],
      filters: "talk",
      cache: "precise",
      async handle(context) {
        const { search } = context.url;
        const [write, { Outline }] = await Promise.all([load(), import("./pieces.ts")]);
        const programme = await loadProgramme(context, search.slice(1));
        const outline = new Outline();
        const text = await write(programme, outline, context);
        if (!isWhole(search)) return outline.toText(text);
        return outline.toPieces(text, context, `${extension} ${programme.lang}`, programme.conference);
      },
    },
  }),
);
