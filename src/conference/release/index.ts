import { count, isNotNull, sql } from "drizzle-orm";
import * as v from "valibot";
import { releases, talks } from "../../../db/conference/schema.ts";
import {
  type Action,
  action,
  anyone,
  guard,
  type Plugin,
  Problem,
  type Resource,
  resource,
  statement,
} from "../../index.ts";
import { positive, prose, requiredLine } from "../fields.ts";
import { organiser } from "../roles.ts";
import { publish } from "./publish.ts";

type Place = { name: string; path: string };

const About = v.object({
  name: requiredLine("You miss the name of the release", "1.0"),
  notes: v.optional(prose),
});

const release = ({ name, path }: Place): Resource =>
  resource({
    name,
    path: path.slice(1),
    plural: "releases",
    description: "The programme's named versions, and what each changed",
    table: releases,
    input: About,
    inputFor: { POST: v.object({ ...About.entries, publish: v.optional(v.array(positive)) }) },
    hidden: ["programme"],
    fields: {
      changes: {
        description: "The talks that are new, moved, cancelled or removed since the release before",
      },
    },
    order: sql`-${releases.id}`,
    lists: false,
    dryRun: true,
    access: { read: anyone, create: organiser, update: organiser, delete: organiser },
    async before(write, context) {
      if (write.operation === "create") await publish(write, context);
      if (write.operation !== "delete") return;
      const isLatest = sql`not exists (select 1 from ${releases} where ${releases.id} > ${write.previous?.id})`;
      const detail =
        "Only the latest release can be deleted, since each tells what changed after the one before";
      write.also(guard(isLatest, {}, () => new Problem("conflict", detail)));
    },
  });

const feed = ({ name, path }: Place): Action =>
  action({
    name: `${name}-atom`,
    path: `${path}.atom`,
    description: "The releases as an Atom feed",
    get: {
      summary: "Read the releases as an Atom feed",
      access: anyone,
      asGuest: true,
      produces: ["application/atom+xml", "*/*"],
      parameters: "any",
      cache: true,
      handle: async (context) => (await import("../export/atom.ts")).atom(context, `${path}.atom`),
    },
  });

const plan = ({ name, path }: Place): Action =>
  action({
    name: `${name}-plan`,
    path: `${path}-plan`,
    description: "The moves that wait for the next release",
    get: {
      summary: "Count the planned talks",
      access: organiser,
      output: v.object({ count: v.number() }),
      async handle({ db }) {
        const [found] = await db.select({ count: count() }).from(talks).where(isNotNull(talks.planned));
        return { count: found?.count ?? 0 };
      },
    },
    delete: {
      summary: "Discard the plan",
      access: organiser,
      async handle({ db, database }) {
        await database.write([
          statement(db.update(talks).set({ planned: null }).where(isNotNull(talks.planned))),
        ]);
      },
    },
  });

/** The routes of plans and releases. They leave their names to a user's own services. */
export const releasing: Plugin = {
  givesWay: { name: "release", services: (place) => [release(place), feed(place), plan(place)] },
};
