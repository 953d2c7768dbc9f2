// Holds an undo to the validators of today, for tables whose stored values all pass them.
import { getTableName } from "drizzle-orm";
import * as v from "valibot";
import type { Database, SqlValue } from "../../engine/schema/database.ts";
import type { StoredFile } from "../../engine/schema/file-store.ts";
import type { Field, Model } from "../../engine/schema/model.ts";
import type { FileOptions } from "../../engine/schema/resource.ts";
import { asNode, asSchema, getMember, type SchemaNode } from "../../engine/schema/valibot.ts";
import { buildDecoder } from "../../engine/storage/sqlite/sql/values.ts";
import { quoteName, raw, toSqlValue } from "../../engine/storage/statement.ts";
import type { Additions } from "./undo-hook.ts";
import {
  AFTER,
  BEFORE,
  because,
  columnsIn,
  INSERTS,
  keyValues,
  nameOf,
  type Obstacle,
  obstacle,
  type Part,
  type Plan,
  ROW,
  rowsOf,
} from "./undo-plan.ts";
import { isRequired, noLongerTaken } from "./undo-values.ts";

type Copy = Record<string, SqlValue>;

/** A stored value has been through its filters, and is judged as it is. */
function withoutFilters(node: SchemaNode): v.GenericSchema {
  const { pipe: [first, ...steps] = [], type, wrapped, item, entries } = node;
  const checks = steps.filter(({ kind }) => kind !== "transformation") as unknown as v.GenericPipeAction[];
  if (first) return v.pipe(withoutFilters(first), ...checks);
  if (type === "optional" && wrapped) return v.nullish(withoutFilters(wrapped));
  if (type === "array" && item) return v.array(withoutFilters(item));
  if (type !== "object" || !entries) return asSchema(node);
  const members = Object.entries(entries).map(([name, member]) => [name, withoutFilters(member)]);
  return v.object(Object.fromEntries(members));
}

function takesFile({ types, maxBytes }: FileOptions, { type = "", size }: StoredFile): boolean {
  const plain = (name: string): string => name.toLowerCase().replace("/x-", "/");
  const matches = [plain(type), type.replace(/\/.*/, "/*"), "*/*", "application/octet-stream"];
  return size <= maxBytes && types.some((allowed) => matches.includes(plain(allowed)));
}

function testFor(field: Field, schema: v.GenericSchema | undefined): (stored: SqlValue) => boolean {
  const checks = schema ? withoutFilters(asNode(schema)) : v.unknown();
  const decode = buildDecoder(field);
  return (stored) => {
    const value = decode ? decode(stored) : stored;
    return field.file ? takesFile(field.file, value as StoredFile) : v.is(checks, value);
  };
}

/** Lists that would be longer than their relation allows. */
function longLists(plan: Plan, part: Part): Obstacle[] {
  if (part.link?.relation.max === undefined) return [];
  const { name, from, max } = part.link.relation;
  const gain = `sum((${BEFORE} is not null) - (${AFTER} is not null))`;
  const length = `(select count(*) from ${quoteName(part.name)} where ${quoteName(from.name)} = ${ROW}.key->>0)`;
  const query = `select json_array(${ROW}.key->>0) ${rowsOf(part)} group by ${ROW}.key->>0
    having ${gain} > 0 and ${gain} + ${length} > ${max}`;
  const problem = because(part, `would have more ${name} than the ${max} that it may have`);
  return [{ query, problem: (key) => problem(nameOf(plan, part.name, key)) }];
}

async function validateRows(
  database: Database,
  plan: Plan,
  part: Part,
  models: Model[],
  added: Additions,
): Promise<void> {
  const [found = []] = await database.read([
    raw(`select seq, key, before, after ${rowsOf(part, `${BEFORE} is not null`)}`),
  ]);
  const copies = found.map(({ seq, key, before, after }) => ({
    seq,
    key: String(key),
    before: JSON.parse(String(before)) as Copy,
    after: JSON.parse(String(after)) as Copy | null,
  }));
  const fields = models.flatMap((model) => [...model.columns.values()].map((field) => ({ model, field })));
  for (const [name, versions] of Map.groupBy(fields, ({ field }) => field.column.name)) {
    const schemaOf = ({ model, field }: (typeof fields)[number]): v.GenericSchema | undefined =>
      getMember(model.resource.input?.entries, field.name);
    const version = versions.find(schemaOf) ?? (versions[0] as (typeof fields)[number]);
    const { model, field } = version;
    const schema = schemaOf(version);
    if (!part.copied.includes(name)) {
      // The field is newer than the copies, and the records that were here then got its default.
      if (!schema || asNode(schema).default === undefined || part.inserts === 0) continue;
      added.statements.push({
        sql: `update ${quoteName(part.name)} set ${quoteName(name)} = ?1
          where (${columnsIn(part.name, part.key)}) in (select ${keyValues(part)} ${rowsOf(part, INSERTS)})`,
        params: [toSqlValue(field.column.mapToDriverValue(v.parse(schema, undefined)))],
      });
      continue;
    }
    const refuse = (copy: (typeof copies)[number] | undefined, reason: string): unknown =>
      copy &&
      added.obstacles.push(
        obstacle(plan, part, { where: `${ROW}.seq = ${copy.seq}`, problem: because(part, reason) }),
      );
    const changed = copies.filter(({ before, after }) => before[name] !== after?.[name]);
    const takes = testFor(field, schema);
    const invalid = changed.find(({ before }) => before[name] !== null && !takes(before[name] as SqlValue));
    refuse(invalid, noLongerTaken(name));
    const lacking = isRequired(model, field) ? changed.filter(({ before }) => before[name] === null) : [];
    const cleared = lacking.find(({ after }) => after);
    refuse(cleared, `would have no "${name}", which has since become required`);
    // A record may have stayed without a value when its field became required, so a deleted one may return so.
    const [first, ...others] = lacking.map(({ key }) => nameOf(plan, part.name, JSON.parse(key)).text);
    const more = others.length > 0 ? ` and ${others.length} more` : "";
    if (first) added.warnings.push(`"${name}" is required, and ${first}${more} came back without it`);
  }
}

/** `models` are those of every version, since a field may be in only one. */
export async function validate(
  database: Database,
  plan: Plan,
  parts: Part[],
  models: Model[],
  added: Additions,
): Promise<void> {
  for (const part of parts.filter(({ inserts, updates }) => inserts + updates > 0)) {
    const serving = models.filter(({ table }) => getTableName(table) === part.name);
    added.obstacles.push(...longLists(plan, part));
    if (part.model) await validateRows(database, plan, part, serving, added);
  }
}
