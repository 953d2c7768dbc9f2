import { Column, is, SQL, sql, Table } from "drizzle-orm";
import { isServerTable } from "../../../schema/tables.ts";
import type { Change } from "../../record-store.ts";
import { isGuard } from "../../sqlite/guard.ts";
import { sources } from "../../statement.ts";
import type { Session } from "./session.ts";

function usesSqlite(chunk: unknown): boolean {
  if (is(chunk, Table)) return !isServerTable(chunk);
  if (is(chunk, Column)) return usesSqlite(chunk.table);
  const parts = is(chunk, SQL) ? chunk.queryChunks : chunk;
  return Array.isArray(parts) && parts.some(usesSqlite);
}

export const hasGuards = ({ statements }: Change): boolean => statements.some(isGuard);

/** Runs what a `before` hook passed to `also`, in the server's own syntax. */
export async function runHookStatements(session: Session, { model, statements }: Change): Promise<void> {
  for (const statement of statements) {
    const guard = isGuard(statement) ? statement : undefined;
    const { condition, values } = guard?.source() ?? {};
    const query = condition ?? sources.get(statement)?.getSQL();
    if (!query || usesSqlite(query))
      throw new Error(
        `The hook of "${model.name}" gave also() a statement for SQLite. It runs in the resource's own database, so give it a sql template, a builder or a guard on that database's tables.`,
      );
    if (!guard) await session.store(query);
    else {
      const [row] = await session.run(sql`select case when ${query} then 'yes' end as holds`, values);
      if (!row?.holds) throw guard.refuse();
    }
  }
}
