import * as v from "valibot";
import { HAL, JSON_TYPE } from "../../engine/formats/media-types.ts";
import { type Action, action } from "../../engine/schema/action.ts";
import type { Config } from "./config.ts";
import { Erasure, erase } from "./erase.ts";
import { CHANGES_PER_PAGE, listEntries, showEntry } from "./show.ts";
import { SUBJECT_PARAMETERS } from "./subject.ts";
import { undoRoute } from "./undo-route.ts";

const Links = v.record(v.string(), v.object({ href: v.string() }));
const State = v.nullable(v.record(v.string(), v.unknown()));

const Entry = v.object({
  id: v.number(),
  at: v.pipe(v.string(), v.isoTimestamp()),
  by: v.pipe(
    v.nullable(v.string()),
    v.description("A username, or a key's or client's name. Null for a guest, or if erased"),
  ),
  summary: v.string(),
  undoes: v.nullable(v.number()),
  undone_by: v.nullable(v.number()),
  undoable: v.boolean(),
  not_undoable: v.optional(v.string()),
  total_changes: v.number(),
  _links: Links,
});

export const EntryWithChanges = v.object({
  ...Entry.entries,
  changes: v.array(
    v.object({
      resource: v.string(),
      id: v.unknown(),
      label: v.nullable(v.string()),
      before: State,
      after: State,
    }),
  ),
});

const Page = v.object({
  _links: Links,
  _embedded: v.object({ history: v.array(Entry) }),
  page_count: v.number(),
  page_size: v.number(),
  total_items: v.number(),
  page: v.number(),
});

const produces = [HAL, JSON_TYPE];

export function historyRoutes(config: Config): Action[] {
  const { access, place } = config;
  return [
    action({
      ...place,
      description: "Who changed what, and when",
      get: {
        summary: "List the history, newest first",
        access,
        produces,
        parameters: {
          ...SUBJECT_PARAMETERS,
          page: "The page, from 1",
          page_size: "The entries on a page: 25 unless given",
          until: "Only the entries up to this id",
        },
        output: Page,
        handle: (context) => listEntries(context, config),
      },
    }),
    action({
      name: `${place.name}-erase`,
      path: `${place.path}/erase`,
      description: "Erases a person from the history",
      post: {
        summary: "Take an author's name, or a record's copies, out of the history for good",
        access: config.erase,
        scope: "admin",
        input: Erasure,
        output: v.object({ entries: v.pipe(v.number(), v.description("How many entries it changed")) }),
        handle: (context, input) => erase(context, config, input),
      },
    }),
    action({
      name: `${place.name}-entry`,
      path: `${place.path}/:id`,
      description: "What one request or command changed",
      get: {
        summary: "Show an entry, with each record before and after",
        access,
        produces,
        parameters: {
          ...SUBJECT_PARAMETERS,
          page: "The page of changes, from 1",
          page_size: `The changes on a page: ${CHANGES_PER_PAGE} unless given`,
        },
        output: EntryWithChanges,
        handle: (context) => showEntry(context, config, context.params.id ?? ""),
      },
    }),
    undoRoute(config, EntryWithChanges.entries),
  ];
}
