import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { Field, Model } from "../../../schema/model.ts";
import { joinSql, quoteText } from "../../statement.ts";

/** The field that holds another's translations, if it has any. */
export const translationsOf = ({ translations }: Model, { name }: Field): Field | undefined =>
  translations?.translates?.includes(name) ? translations : undefined;

/** Plain SQL can store text that is not JSON, on which SQLite's JSON functions would fail. */
const validJson = (column: SQLWrapper): SQL => sql`iif(json_valid(${column}), ${column}, null)`;

/** A field's text as a reply shows it in some languages. Undefined if that is just its column. */
export function translatedText(model: Model, field: Field, languages: string[] | undefined): SQL | undefined {
  const translations = languages && translationsOf(model, field);
  if (!translations) return undefined;
  // The paths are not bound, since D1 takes few parameters.
  const paths = languages.map((language) => sql.raw(quoteText(`$."${language}"."${field.name}"`)));
  const texts = paths.map((path) => sql`${validJson(translations.column)} ->> ${path}`);
  return sql`coalesce(${joinSql(texts)}, ${field.column})`;
}

/** The keys and values of some JSON without its escapes, which would run into the next word, as `\n` does. */
function unescaped(json: SQLWrapper): SQL {
  const words = sql`iif(typeof("$each".key) = 'text', "$each".key || ' ', '') || coalesce("$each".atom, '')`;
  return sql`iif(instr(${json}, '\\') and json_valid(${json}), (select group_concat(${words}, char(10)) from json_tree(${json}) as "$each"), ${json})`;
}

/** A field's text in every language, which is what a search looks in. `refer` names a field's column. */
export function textInAllLanguages(model: Model, field: Field, refer: (field: Field) => SQLWrapper): SQL {
  const translations = translationsOf(model, field);
  if (!translations) return field.column.dataType === "json" ? unescaped(refer(field)) : sql`${refer(field)}`;
  const [original, json] = [refer(field), refer(translations)];
  const texts = sql`select group_concat("$each".atom, char(10)) from json_tree(${json}) as "$each" where "$each".key = ${sql.raw(quoteText(field.name))}`;
  return sql`iif(json_valid(${json}), coalesce(${original}, '') || char(10) || coalesce((${texts}), ''), ${original})`;
}
