import { getTableName, type SQL, sql } from "drizzle-orm";
import { GUEST } from "../../../schema/access.ts";
import type { Context } from "../../../schema/context.ts";
import type { StoredFile } from "../../../schema/file-store.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import { buildModels, type Field, type Model, soleKey } from "../../../schema/model.ts";
import type { Change } from "../../record-store.ts";
import { findHeldFiles, holdFiles, settleFiles } from "../../sqlite/trash.ts";
import { inGroups, joinSql } from "../../statement.ts";
import { columnTexts, selectList, toTexts } from "../compile.ts";
import { keyIn, readKey } from "../keys.ts";
import type { Session } from "./session.ts";
import { decodeText } from "./values.ts";

// The trash is in the app's database, so it cannot change in the same commit as a server's rows. The files
// that a write adds or drops are therefore held, which keeps them from deletion, until the outcome is known.

/** By this time, the write that held a file has ended in one way or another. */
const HOLD_MS = 3600 * 1000;

const fileFields = (model: Model): Field[] => [...model.columns.values()].filter(({ file }) => file);

/** The resources that point at this one, each with its column that does. */
function referrersOf(model: Model): { child: Model; column: Field["column"] }[] {
  const models = [...buildModels(model.api, model.version).values()];
  return models.flatMap((other) =>
    [...other.relations.values()].flatMap((relation) => {
      if (other.resource.database !== model.resource.database || relation.kind === "manyToMany") return [];
      const [parent, child] = relation.kind === "hasMany" ? [other, relation.model] : [relation.model, other];
      return parent.name === model.name && child.keys.length > 0 ? { child, column: relation.column } : [];
    }),
  );
}

function leadsToFiles(model: Model, seen = new Set<string>()): boolean {
  if (seen.has(model.name)) return false;
  seen.add(model.name);
  return fileFields(model).length > 0 || referrersOf(model).some(({ child }) => leadsToFiles(child, seen));
}

/** The referrers whose files a cascading deletion could take with it. */
const referrersWithFiles = (model: Model): ReturnType<typeof referrersOf> =>
  memoizeForCaller(model, GUEST, "referrers with files", () =>
    referrersOf(model).filter(({ child }) => leadsToFiles(child)),
  );

const holderOf = ({ table }: Model): string => getTableName(table);
const keysOf = (files: [string, Model][]): string[] => files.map(([key]) => key);

/** The files that records hold, each with its record's model. */
type Holdings = Map<string, Model>;

/** Follows the files of one transaction, by reading them from the rows before it writes and after. */
export class FileExchange {
  readonly #session: Session;
  readonly #context: Context;
  readonly #watched: [Model, string[]][] = [];
  readonly #seen = new Set<string>();
  readonly #before: Holdings = new Map();
  #added: [string, Model][] = [];
  #dropped: [string, Model][] = [];

  constructor(session: Session, context: Context) {
    this.#session = session;
    this.#context = context;
  }

  /** Notes the files that the changes could drop. */
  async watch(changes: Change[]): Promise<void> {
    for (const { model, current, write } of changes) {
      const isDeleted = write.operation === "delete";
      if (!current || (fileFields(model).length === 0 && !isDeleted)) continue;
      if (fileFields(model).length > 0) this.#watched.push([model, [current.key]]);
      for (const { name } of fileFields(model)) note(this.#before, model, current.row[name]);
      if (isDeleted) await this.#watchReferrers(model, [current.key]);
    }
  }

  async #watchReferrers(model: Model, keys: string[]): Promise<void> {
    for (const { child, column } of referrersWithFiles(model)) {
      const parents = sql`select ${soleKey(model).column} from ${model.table} where ${keyIn(this.#session.flavour, model, keys)}`;
      const found = await readFiles(this.#session, child, sql`${column} in (${parents})`, this.#before);
      const unseen = found.filter((key) => !this.#seen.has(`${child.name} ${key}`));
      for (const key of unseen) this.#seen.add(`${child.name} ${key}`);
      // A statement's parameters are limited in number.
      for (const batch of inGroups(unseen, 1024)) {
        this.#watched.push([child, batch]);
        await this.#watchReferrers(child, batch);
      }
    }
  }

  /** Holds the files that were added or dropped. It is the last step before the commit. */
  async hold(written: Map<Change, string | undefined>): Promise<void> {
    const after: Holdings = new Map();
    for (const [{ model, current, write }, key] of written) {
      if (current) continue;
      if (key !== undefined) this.#watched.push([model, [key]]);
      else for (const { name } of fileFields(model)) note(after, model, write.values[name]);
    }
    for (const [model, keys] of this.#watched.filter(([model]) => fileFields(model).length > 0))
      await readFiles(this.#session, model, keyIn(this.#session.flavour, model, keys), after);
    this.#added = [...after].filter(([key]) => !this.#before.has(key));
    this.#dropped = [...this.#before].filter(([key]) => !after.has(key));
    const byHolder = Map.groupBy([...this.#added, ...this.#dropped], ([, model]) => holderOf(model));
    for (const [holder, files] of byHolder) await holdFiles(this.#context, holder, keysOf(files));
  }

  /** Ends the hold after a commit, and any on the same tables that a crash or an outage left. */
  async settle(pool: Session): Promise<void> {
    const files = [...this.#added, ...this.#dropped];
    if (files.length === 0) return;
    try {
      await settleFiles(this.#context, keysOf(this.#added), keysOf(this.#dropped));
      for (const model of new Set(files.map(([, model]) => model)))
        await settleAbandoned(pool, this.#context, model);
    } catch {
      // The write has succeeded and must not fail now. The files stay held until a later one.
    }
  }
}

function note(holdings: Holdings, model: Model, file: unknown): void {
  const key = (file as StoredFile | null | undefined)?.key;
  if (key) holdings.set(key, model);
}

/** Adds the files of some records to `holdings`, and gives the records' keys. */
async function readFiles(session: Session, model: Model, where: SQL, holdings: Holdings): Promise<string[]> {
  const { flavour } = session;
  const fields = fileFields(model);
  const selected = selectList(columnTexts(flavour, [...fields, ...model.keys]));
  const rows = await session.run(sql`select ${selected} from ${model.table} where ${where}`);
  return rows.map(toTexts).map((values) => {
    for (const field of fields) note(holdings, model, decodeText(flavour, field, values.shift() ?? null));
    return readKey(flavour, model, values);
  });
}

/** Asks the table which of its long-held files a row has. This scans it, but only after a failure. */
async function settleAbandoned(session: Session, context: Context, model: Model): Promise<void> {
  const held = await findHeldFiles(context, holderOf(model), Date.now() - HOLD_MS);
  if (held.length === 0) return;
  const mentions = fileFields(model).flatMap(({ column }) =>
    held.map((key) => sql`position(${key} in ${session.flavour.asText(column)}) > 0`),
  );
  const found: Holdings = new Map();
  await readFiles(session, model, joinSql(mentions, " or "), found);
  await settleFiles(
    context,
    [...found.keys()],
    held.filter((key) => !found.has(key)),
  );
}
