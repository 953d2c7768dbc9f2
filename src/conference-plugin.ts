// What `hallway/conference` exports.
import migrations from "../db/conference/migrations.json" with { type: "json" };
import { IMPORT_LIMITS } from "./conference/import/options.ts";
import type { ImportLimits } from "./conference/import/programme.ts";
import { conferenceServices } from "./conference/index.ts";
import { releasing } from "./conference/release/index.ts";
import type { Plugin, Resource } from "./index.ts";
import { schedulePages } from "./ui/schedule/index.ts";

export { attachments, ratings, rooms, speakers, talks } from "../db/conference/schema.ts";
export type { ImportLimits } from "./conference/import/programme.ts";
export { sourceImporter } from "./conference/import/source-importer.ts";
export { conferenceHistory } from "./conference/undo.ts";

export interface ConferenceOptions {
  importLimits?: ImportLimits | undefined;
  /** More relations for its resources, by the resource's name, and their options. */
  extend?: Record<string, Pick<Resource, "relations" | "fields">>;
}

/** The conference's services, schedule pages and migrations. */
export function conference({ importLimits = IMPORT_LIMITS, extend = {} }: ConferenceOptions = {}): Plugin {
  const own = conferenceServices(importLimits);
  const unknown = Object.keys(extend).find(
    (wanted) => !own.some(({ kind, name }) => kind === "resource" && name === wanted),
  );
  if (unknown !== undefined) throw new Error(`The conference has no resource "${unknown}" to extend`);
  const services = own.map((service) => {
    const more = extend[service.name];
    if (!more || service.kind !== "resource") return service;
    const relations = { ...service.relations, ...more.relations };
    return { ...service, relations, fields: { ...service.fields, ...more.fields } };
  });
  return {
    ...releasing,
    services: [...services, ...(schedulePages.services ?? [])],
    migrations: { conference: migrations },
  };
}
