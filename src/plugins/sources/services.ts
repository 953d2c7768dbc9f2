import { eq } from "drizzle-orm";
import * as v from "valibot";
import type { RequestContext } from "../../engine/http/request-context.ts";
import type { Place } from "../../engine/schema/api.ts";
import type { Fields } from "../../engine/schema/context.ts";
import { notFound } from "../../engine/schema/refusals.ts";
import {
  type Action,
  action,
  type Context,
  check,
  customResource,
  Problem,
  type Resource,
  role,
} from "../../index.ts";
import { checkUrl } from "../outgoing/index.ts";
import { fileAddress, MASK, maskCredentials } from "./address.ts";
import { serviceLoader } from "./load-service.ts";
import { importerFor, NO_VALIDATORS, type RunOptions, runSource, type SourceConfig } from "./run.ts";
import { type SourceRow, sourceTable } from "./table.ts";

const MINUTES_IN_A_YEAR = 525_600;
const Report = v.record(v.string(), v.unknown());
const Source = v.object({
  id: v.number(),
  url: v.string(),
  minutes: v.pipe(v.number(), v.integer()),
  options: v.nullable(v.record(v.string(), v.unknown())),
  paused: v.boolean(),
  state: v.picklist(["waiting", "ok", "held", "failed"]),
  report: v.nullable(Report),
  failure: v.nullable(v.string()),
  held: v.nullable(v.object({ reason: v.string(), digest: v.string(), report: v.nullable(Report) })),
  checked_at: v.nullable(v.string()),
  imported_at: v.nullable(v.string()),
  next_at: v.nullable(v.string()),
});
type Source = v.InferOutput<typeof Source>;

function stateOf({ held, failure, checked_at }: SourceRow): Source["state"] {
  if (held) return "held";
  if (failure) return "failed";
  return checked_at ? "ok" : "waiting";
}

function show(row: SourceRow): Source {
  const { id, url, minutes, options, paused, report, failure, held, checked_at, imported_at } = row;
  const next_at = paused ? null : new Date(row.due_at).toISOString();
  const lastRun = { state: stateOf(row), report, failure, held, checked_at, imported_at, next_at };
  return { id, url: maskCredentials(url), minutes, options, paused, ...lastRun };
}

async function find({ db }: Context, key: string | undefined): Promise<SourceRow | undefined> {
  if (!/^[1-9]\d{0,14}$/.test(key ?? "")) return undefined;
  const [row] = await db
    .select()
    .from(sourceTable)
    .where(eq(sourceTable.id, Number(key)));
  return row;
}

/** When a source is due that a request is about to run. The scheduler steps in only if that request has died. */
const leftToRequest = (): number => Date.now() + 60_000;

const withoutNulls = (options: unknown): Fields =>
  Object.fromEntries(
    Object.entries(options ?? {}).filter(([, value]) => value !== null && value !== undefined),
  );

function inputOf({ importer }: SourceConfig): v.ObjectSchema<v.ObjectEntries, undefined> {
  const options = Object.entries({ ...importer?.options, ...serviceLoader.options });
  return v.object({
    url: v.pipe(
      v.string(),
      v.maxLength(2000),
      check(
        "notUri",
        (link: string) => fileAddress(link) !== undefined,
        "Must be an http, https or webcal URL",
      ),
      v.description("The file's address, or a shared Google Sheet's link"),
      v.examples(["https://example.org/schedule.xml"]),
    ),
    minutes: v.pipe(
      v.number(),
      v.integer(),
      v.minValue(1),
      v.maxValue(MINUTES_IN_A_YEAR),
      v.description("How often it is fetched"),
      v.examples([15]),
    ),
    paused: v.optional(v.boolean(), false),
    // It is loose so that a misspelt option is refused by name, where an Apigility version would ignore it.
    options: v.optional(
      v.looseObject(Object.fromEntries(options.map(([name, schema]) => [name, v.optional(schema)]))),
    ),
  });
}

/** The resource, and the two actions on each of its records. */
export function sourceServices(config: SourceConfig, { name, path }: Place): (Resource | Action)[] {
  const admin = role(config.role);
  const run = (context: Context, id: number, options?: RunOptions): Promise<SourceRow | undefined> =>
    runSource(context as RequestContext, config, id, options);

  const resource = customResource({
    name,
    path: path.slice(1),
    plural: "sources",
    description: "URLs that are imported on a schedule",
    record: Source,
    input: inputOf(config),
    // Leaving these out of a PUT must not start a paused source, or change how its file is read.
    fields: { paused: { keep: true }, options: { keep: true } },
    scope: "admin",
    access: { read: admin, create: admin, update: admin, delete: admin },
    links: ({ id, held }) => ({ run: `${path}/${id}/run`, apply: held ? `${path}/${id}/apply` : undefined }),
    async before({ operation, values, fault }, context) {
      if (values.url?.includes(MASK))
        fault("url", "notUri", `Give the credentials again, in place of ${MASK}`);
      else if (values.url) await checkUrl(String(fileAddress(values.url)), config);
      if (operation !== "create" && !("options" in values)) return;
      values.options = withoutNulls(values.options);
      try {
        importerFor(config, values.options).check?.(values.options, context);
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        fault("options", "callbackValue", error.message);
      }
    },
    handlers: {
      list: async (_, { db }) => (await db.select().from(sourceTable).orderBy(sourceTable.id)).map(show),
      get: (key, context) => find(context, key).then((row) => row && show(row)),
      async create({ url = "", minutes = 0, options, paused }, context) {
        const values = { url, minutes, options, paused, due_at: paused ? 0 : leftToRequest() };
        const [row] = (await context.db.insert(sourceTable).values(values).returning()) as [SourceRow];
        return show((paused ? undefined : await run(context, row.id)) ?? row);
      },
      async update(key, { url, minutes, options, paused }, context) {
        const before = await find(context, key);
        if (!before) throw notFound(name, key);
        const readsAnew = url !== undefined || options !== undefined;
        const due = readsAnew
          ? Date.now()
          : before.due_at + ((minutes ?? before.minutes) - before.minutes) * 60_000;
        const runsNow = !(paused ?? before.paused) && due <= Date.now();
        const changes = {
          url,
          minutes,
          options,
          paused: paused ?? undefined,
          due_at: runsNow ? leftToRequest() : due,
          ...(readsAnew && { ...NO_VALIDATORS, digest: null, held: null, failure: null }),
          // A run that is under way gives up when it has lost its claim.
          ...((readsAnew || paused) && { claimed_until: 0 }),
        };
        const isIt = eq(sourceTable.id, before.id);
        const [row] = await context.db.update(sourceTable).set(changes).where(isIt).returning();
        if (!row) throw notFound(name, key);
        return show((runsNow ? await run(context, row.id) : undefined) ?? row);
      },
      delete: async (key, { db }) =>
        void (await db.delete(sourceTable).where(eq(sourceTable.id, Number(key)))),
    },
  });

  const onSource = (
    verb: string,
    summary: string,
    approve?: (row: SourceRow, context: Context) => string,
  ): Action =>
    action({
      name: `${name}-${verb}`,
      path: `${path}/:id/${verb}`,
      post: {
        summary,
        access: admin,
        scope: "admin",
        parameters: approve && {
          digest: "The held file that you looked at. If another is held now, this is a 409",
        },
        output: Source,
        async handle(context) {
          const row = await find(context, context.params.id);
          if (!row) throw notFound(name, context.params.id ?? "");
          // Whoever asks for a run may have removed or undone the last one, so the same file is read again.
          const ran = await run(context, row.id, { anew: true, approved: approve?.(row, context) });
          if (!ran)
            throw new Problem("conflict", "The source is being imported or edited just now. Try again");
          if (approve && ran.failure)
            throw new Problem("conflict", `Nothing was applied. The file was fetched again: ${ran.failure}`);
          return show(ran);
        },
      },
    });

  function approveHeld({ held }: SourceRow, { url }: Context): string {
    if (!held) throw new Problem("conflict", "This source holds no file back");
    if ((url.searchParams.get("digest") ?? held.digest) !== held.digest)
      throw new Problem("conflict", `Another file is held back by now: ${held.reason}`);
    return held.digest;
  }

  return [
    resource,
    onSource("run", "Fetch and import a source now"),
    onSource("apply", "Apply the file that a source holds back", approveHeld),
  ];
}
