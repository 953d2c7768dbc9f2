// Tells the history where the data that it has copies of is going.
import { sql } from "drizzle-orm";
import { rows } from "../../engine/storage/statement.ts";
import type { Database, Statement } from "../../index.ts";
import { type Move, moveCopies } from "../../plugins/history/reshape.ts";
import { isListRelation, joinTableName, storageOf, tableName } from "../declare/layout.ts";
import { changesType, type FieldPair, isRenamed, keepsData, type ServicePair } from "./pairs.ts";

/** Whether a value that was stored before the change still means the same. */
function keepsForm(pair: FieldPair): boolean {
  const { before, after, fields } = pair;
  if (!before || !after || storageOf(before) !== storageOf(after)) return false;
  if (storageOf(after) === "json" && changesType(pair)) return false;
  return fields.every((member) => !member.before || (!isRenamed(member) && keepsForm(member)));
}

function movesOf({ before, after, fields }: ServicePair): Move[] {
  if (!before || before.table !== undefined) return [];
  const table = tableName(before.name);
  if (!after) {
    const joins = before.fields.filter(isListRelation).map(({ name }) => joinTableName(before.name, name));
    return [table, ...joins].map((name) => ({ table: name }));
  }
  const ofFields = fields.flatMap((pair): Move[] => {
    if (!pair.before) return [];
    const isConverted = keepsData(pair);
    const name = isConverted && keepsForm(pair) ? pair.after?.name : undefined;
    if (!isListRelation(pair.before)) return [{ table, column: pair.before.name, to: name, isConverted }];
    const to = name && joinTableName(after.name, name);
    return [{ table: joinTableName(before.name, pair.before.name), to, isConverted }];
  });
  return [...ofFields, { table, to: tableName(after.name) }];
}

/** The statements that bring the history along, in a database that has one. */
export async function moveHistory(database: Database, services: ServicePair[]): Promise<Statement[]> {
  const statements = moveCopies(services.flatMap(movesOf));
  if (statements.length === 0) return [];
  const found = await rows(database, sql`select 1 from sqlite_master where name = 'hallway_history_rows'`);
  return found.length > 0 ? statements : [];
}
