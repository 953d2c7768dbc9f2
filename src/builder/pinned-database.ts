import { sql } from "drizzle-orm";
import { withGuards } from "../engine/storage/index.ts";
import { DEFINITION_REVISION } from "../engine/storage/sqlite/change-log/read.ts";
import { ENGINE_TABLES } from "../engine/storage/sqlite/derived/install.ts";
import { raw } from "../engine/storage/statement.ts";
import { type Database, guard, Problem, type Row, type Statement, statement } from "../index.ts";
import type { Revision, Stored } from "./store.ts";

const READ_REVISION = statement(sql`select ${DEFINITION_REVISION} as definition_revision`);
const HAS_REVISION = sql`${DEFINITION_REVISION} is ${sql.placeholder("revision")}`;

export class OutdatedError extends Problem {
  constructor() {
    super("unavailable", "The API's definition changed while this request was under way. Send it again", {
      headers: { "retry-after": "1" },
    });
  }
}

/**
 * The database as an app that was built from one revision of the definition may use it. Once another
 * is stored, no write commits, and no read gives rows that the app could misunderstand.
 */
export class PinnedDatabase implements Database {
  /** Whether another revision has been seen. */
  isOutdated = false;
  /** How many queries have begun. */
  begun = 0;
  /** The number of the latest query that found the revision unchanged. */
  confirmed = 0;
  /** The number of the latest write that may have committed. */
  written = 0;
  readonly fromReplica: Database["fromReplica"];
  readonly maxArguments: Database["maxArguments"];

  readonly #database: Database;
  readonly #revision: Revision;
  readonly #hasServices: boolean;
  readonly #guard: Statement;

  constructor(database: Database, { revision, definition }: Stored) {
    this.#database = withGuards(database);
    this.fromReplica = database.fromReplica;
    this.maxArguments = database.maxArguments;
    this.#revision = revision;
    this.#hasServices = definition.services.length > 0;
    this.#guard = guard(HAS_REVISION, { revision }, () => this.#outdated());
  }

  #outdated(): OutdatedError {
    this.isOutdated = true;
    return new OutdatedError();
  }

  /** Compares the revision, if these rows carry it. */
  #observe(found: Row[], number: number): Row[] {
    const revision = found[0]?.definition_revision;
    if (revision === undefined) return found;
    if (revision !== this.#revision) throw this.#outdated();
    if (number > this.confirmed) this.confirmed = number;
    return found;
  }

  /** Asks the database. One that cannot answer counts as unchanged, and the app then reports its failure. */
  async isCurrent(): Promise<boolean> {
    try {
      if (!this.isOutdated) await this.lookUp(READ_REVISION);
    } catch {}
    return !this.isOutdated;
  }

  lookUp(query: Statement): Row[] | Promise<Row[]> {
    const number = ++this.begun;
    const found = this.#database.lookUp?.(query) ?? this.#database.read([query]).then(([rows = []]) => rows);
    return found instanceof Promise
      ? found.then((rows) => this.#observe(rows, number))
      : this.#observe(found, number);
  }

  async read(statements: readonly Statement[]): Promise<Row[][]> {
    if (this.#hasServices) return this.#readWithRevision(statements);
    const number = ++this.begun;
    const results = await this.#database.read(statements);
    this.#observe(results.at(-1) ?? [], number);
    return results;
  }

  async #readWithRevision(statements: readonly Statement[]): Promise<Row[][]> {
    const number = ++this.begun;
    const results = await this.#database
      .read([...statements, READ_REVISION])
      .catch(async (error: unknown) => {
        // A statement may name a table or a column that has just gone.
        throw (await this.isCurrent()) ? error : new OutdatedError();
      });
    this.#observe(results.pop() as Row[], number);
    return results;
  }

  async write(statements: readonly Statement[]): Promise<Row[][]> {
    // The guard reads a table that a new database does not have yet.
    const mayBeNew = this.#revision === null && this.confirmed === 0;
    const before = mayBeNew ? [...ENGINE_TABLES.map(raw), this.#guard] : [this.#guard];
    const number = ++this.begun;
    try {
      const results = await this.#database.write([...before, ...statements]);
      this.written = Math.max(this.written, number);
      this.confirmed = Math.max(this.confirmed, number);
      return results.slice(before.length);
    } catch (error) {
      // A connection may break after the commit.
      if (!(error instanceof Problem)) this.written = Math.max(this.written, number);
      throw error;
    }
  }
}
