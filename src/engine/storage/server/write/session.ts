import type { SQLWrapper, Table } from "drizzle-orm";
import type { Row, Statement } from "../../../schema/database.ts";
import type { Values } from "../../statement.ts";
import { bind } from "../compile.ts";
import type { RunStatement, ServerDatabase } from "../connection.ts";
import { nameOf, TableFacts } from "./table-facts.ts";
import type { WriteFlavour } from "./write-flavour.ts";

/** Runs the SQL of a write, on a transaction's connection or on the pool. */
export class Session {
  readonly flavour: WriteFlavour;
  readonly query: RunStatement;
  readonly facts: TableFacts;

  constructor(flavour: WriteFlavour, database: ServerDatabase, query?: RunStatement) {
    this.flavour = flavour;
    this.query = query ?? (async (statement) => (await database.read([statement]))[0] ?? []);
    this.facts = new TableFacts(flavour, database, this.query);
  }

  run(query: SQLWrapper, values?: Values): Promise<Row[]> {
    return this.query(bind(this.flavour, query, values));
  }

  async all(statements: readonly Statement[]): Promise<Row[][]> {
    const results: Row[][] = [];
    for (const statement of statements) results.push(await this.query(statement));
    return results;
  }

  async canReturnRows(table: Table): Promise<boolean> {
    return this.flavour.hasReturning && !(await this.facts.traits(nameOf(table))).hasRules;
  }

  /** Runs an insert or update, which fails if the server had to change a value. */
  async store(query: SQLWrapper): Promise<Row[]> {
    const rows = await this.run(query);
    await this.flavour.checkWarnings?.(this.query);
    return rows;
  }
}
