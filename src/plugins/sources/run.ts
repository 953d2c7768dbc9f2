import { and, eq, isNotNull, lte, ne } from "drizzle-orm";
import { aroundWrite } from "../../engine/http/around-write.ts";
import { type AppState, RequestContext, stateOf } from "../../engine/http/request-context.ts";
import { digest } from "../../engine/schema/digest.ts";
import { Problem } from "../../engine/schema/problem.ts";
import { drizzleOf } from "../../engine/storage/index.ts";
import { nameEntry } from "../history/naming.ts";
import type { Surroundings } from "../versions.ts";
import { type DownloadOptions, download, refuseNonFile } from "./download.ts";
import type { SourceFile, SourceImporter, SourceOutcome } from "./importer.ts";
import { serviceLoader, versionFor } from "./load-service.ts";
import { type SourceRow, sourceTable } from "./table.ts";

/** Long enough for a download and an import. After it, the claim of a process that has died lapses. */
const CLAIM_MS = 3 * 60_000;
export const NO_VALIDATORS = { etag: null, last_modified: null };

export interface SourceConfig extends DownloadOptions {
  importer: SourceImporter | undefined;
  role: string;
}

export const importerFor = ({ importer }: SourceConfig, options: SourceRow["options"]): SourceImporter =>
  !importer || options?.service || options?.key ? serviceLoader : importer;

/** Applies a file in a write of its own, so that plugins see the source as its author, whoever started the run. */
async function applyAsSource(
  surroundings: Surroundings,
  config: SourceConfig,
  { id, url, options }: SourceRow,
  file: SourceFile,
): Promise<SourceOutcome> {
  const apiVersion = versionFor(surroundings, options?.service);
  const request = new Request("http://localhost/source", { method: "POST" });
  const match = { id: crypto.randomUUID(), request, env: undefined, mount: "", pathVersion: undefined };
  const context = new RequestContext(surroundings.app, apiVersion, { ...match, readParams: () => ({}) });
  const name = options?.source ? `source ${id} (${options.source})` : `source ${id}`;
  context.caller = { id: `source:${id}`, role: config.role, scopes: null, client: null, claims: { name } };
  context.authenticated = context.caller;
  let outcome: SourceOutcome | undefined;
  await aroundWrite(context, async () => {
    // The rest of a URL may be a secret.
    nameEntry(context, { summary: `Import from ${new URL(url).hostname}` });
    outcome = await importerFor(config, options).apply(file, context);
    return new Response(null, { status: 204 });
  });
  if (!outcome) throw new Problem("conflict", "A plugin answered in place of the import");
  return outcome;
}

function describeFailure(error: unknown, { app }: Surroundings, { id }: SourceRow): string {
  if (error instanceof Problem) {
    const faults = error.members.validation_messages;
    return faults
      ? `Some records are invalid, counting from 0: ${JSON.stringify(faults).slice(0, 2000)}`
      : error.message;
  }
  const entry = { id: crypto.randomUUID(), method: "POST", path: `/source/${id}/run` };
  app.options.log?.({ ...entry, status: 500, milliseconds: 0, error });
  return "The import failed. The server's log has the cause";
}

/** Fetches and applies a claimed source, and gives what to note of that. */
async function attempt(
  surroundings: Surroundings,
  config: SourceConfig,
  source: SourceRow,
  approved: string | undefined,
): Promise<Partial<SourceRow>> {
  const file = await download(source.url, config, source);
  if (!file) return { failure: null };
  const seen = { etag: file.etag, last_modified: file.last_modified, digest: digest(file.bytes) };
  const settled = { ...seen, failure: null, held: null };
  if (seen.digest === source.digest) return settled;
  // With validators, a later 304 could mean either this file or the last good one.
  const hold = (reason: string, report: SourceRow["report"]): Partial<SourceRow> => ({
    ...NO_VALIDATORS,
    failure: reason,
    held: { reason, digest: seen.digest, report },
  });

  const db = drizzleOf(surroundings.app.database);
  const { id, claimed_until, memory } = sourceTable;
  const [stillOurs, others] = await db.batch([
    db
      .select({ id })
      .from(sourceTable)
      .where(and(eq(id, source.id), eq(claimed_until, source.claimed_until))),
    db
      .select({ id, memory })
      .from(sourceTable)
      .where(and(ne(id, source.id), isNotNull(memory))),
  ]);
  // It was edited or deleted during the download.
  if (stillOurs.length === 0) return {};
  const force = seen.digest === approved;
  try {
    if (!force) refuseNonFile(file);
    const outcome = await applyAsSource(surroundings, config, source, {
      bytes: file.bytes,
      options: source.options ?? {},
      id: source.id,
      memory: source.memory ?? undefined,
      claimed: new Map(others.map((other) => [String(other.memory), other.id])),
      force,
    });
    const report = { ...outcome.report };
    if (outcome.held) return hold(outcome.held, report);
    const imported_at = source.options?.dry_run ? source.imported_at : new Date().toISOString();
    return { ...settled, report, memory: outcome.memory ?? source.memory, imported_at };
  } catch (error) {
    if (!(error instanceof Problem) || error.status >= 500) throw error;
    return hold(describeFailure(error, surroundings, source), null);
  }
}

export interface RunOptions {
  ifDue?: boolean;
  /** Reads the file even if it is the same as the last. */
  anew?: boolean;
  /** The digest of a held file that an admin wants applied. */
  approved?: string | undefined;
}

/** Runs a source, and gives it as it then is, or undefined if another run has it. */
export async function runSource(
  surroundings: Surroundings,
  config: SourceConfig,
  id: number,
  { ifDue, anew, approved }: RunOptions = {},
): Promise<SourceRow | undefined> {
  const db = drizzleOf(surroundings.app.database);
  const now = Date.now();
  const isDue = and(lte(sourceTable.due_at, now), eq(sourceTable.paused, false));
  const [source] = await db
    .update(sourceTable)
    .set({ claimed_until: now + CLAIM_MS })
    .where(and(eq(sourceTable.id, id), lte(sourceTable.claimed_until, now), ifDue ? isDue : undefined))
    .returning();
  if (!source) return undefined;
  const known = anew ? { ...source, ...NO_VALIDATORS, digest: null } : source;
  const result = await attempt(surroundings, config, known, approved).catch((error: unknown) => ({
    failure: config.signal?.aborted ? "It was stopped" : describeFailure(error, surroundings, source),
  }));
  // A run that was stopped with its process stays due, and has not failed.
  const wasStopped = config.signal?.aborted && result.failure;
  const noted = { ...result, checked_at: new Date().toISOString(), due_at: now + source.minutes * 60_000 };
  const release = ({ database }: AppState, values: Partial<SourceRow> = {}): Promise<SourceRow[]> =>
    drizzleOf(database)
      .update(sourceTable)
      .set({ ...values, claimed_until: 0 })
      .where(and(eq(sourceTable.id, id), eq(sourceTable.claimed_until, source.claimed_until)))
      .returning();
  const { app } = surroundings;
  try {
    return (await release(app, wasStopped ? {} : noted))[0];
  } catch (error) {
    // After a change of definition only the new app can write, and the next run should not wait for the claim to lapse.
    const current = stateOf.get((await app.options.current?.()) ?? app);
    if (current) await release(current);
    throw error;
  }
}
