import { toJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import { MAX_PAGE_SIZE } from "../../engine/schema/declaration-checks.ts";
import { LIMITS } from "./limits.ts";
import { FIELD_TYPES, FILTERS } from "./types.ts";

const SERVICE_NAME = /^[a-z][a-z0-9]*([_-][a-z0-9]+)*$/;
const FIELD_NAME = /^[A-Za-z][A-Za-z0-9_]*$/;

const text = (longest: number) =>
  v.pipe(
    v.string("Give a text, in quotation marks"),
    v.maxLength(longest, `Use ${longest} characters at most`),
  );

const filled = (longest: number) => v.pipe(text(longest), v.minLength(1, "This cannot be empty"));

const list = <Item extends v.GenericSchema>(item: Item, most: number, what: string) =>
  v.pipe(v.array(item, `Give a list of ${what}`), v.maxLength(most, `There can be ${most} ${what} at most`));

const filledList = <Item extends v.GenericSchema>(item: Item, most: number, what: string) =>
  v.pipe(list(item, most, what), v.minLength(1, `An empty list would allow no ${what}. Give at least one`));

const oneOf = <const Options extends readonly string[]>(options: Options) =>
  v.picklist(options, `Choose one of: ${options.join(", ")}`);

function wholeNumber(highest: number): v.GenericSchema<number> {
  const message = `Give a whole number from 1 to ${highest}`;
  return v.pipe(v.number(message), v.integer(message), v.minValue(1, message), v.maxValue(highest, message));
}

const option = <Schema extends v.GenericSchema>(schema: Schema, description: string) =>
  v.optional(v.pipe(schema, v.description(description)));

const flag = v.boolean("Give true or false");
const limit = v.union([v.number(), v.string()], "Give a number, or a date or time as text");
const versions = list(wholeNumber(LIMITS.version), LIMITS.version, "versions");
const someVersions = filledList(wholeNumber(LIMITS.version), LIMITS.version, "versions");

const lowerCaseName = v.pipe(
  text(LIMITS.name),
  v.regex(
    SERVICE_NAME,
    "Use lower-case letters and digits, starting with a letter. One _ or - may join two words",
  ),
);

const fieldName = v.pipe(
  text(LIMITS.name),
  v.regex(FIELD_NAME, "Use the letters A to Z, digits and _, starting with a letter"),
);

/** A name in a connected database, which may hold any character. */
const outsideName = filled(200);

const mediaTypes = filledList(
  v.pipe(text(100), v.regex(/^([\w.+-]+\/([\w.+-]+|\*)|\*\/\*)$/, "Give a media type, such as image/png")),
  50,
  "media types",
);

const rule = v.union(
  [v.string(), v.array(v.string())],
  "Give anyone, authenticated, owner, nobody or a role, or a list of these",
);

export const Field: v.GenericSchema & { entries: v.ObjectEntries } = v.strictObject({
  name: fieldName,
  type: oneOf(FIELD_TYPES),
  was: option(outsideName, "The name that it had, so that a rename keeps its data"),
  description: option(text(LIMITS.description), "Shown in the documentation and in forms"),
  required: option(flag, "Every record has a value"),
  unique: option(flag, "No two records have the same value"),
  list: option(flag, "It holds a list of values of its type"),
  default: option(v.unknown(), "The value of a new record that gives none"),
  min: option(limit, "The least number, date, time, length of a text, or count of a list's items"),
  max: option(limit, "The greatest number, date, time, length of a text, or count of a list's items"),
  pattern: option(text(LIMITS.pattern), "A regular expression, without lookaround or backreferences"),
  message: option(filled(LIMITS.description), "Replaces the messages of its validators"),
  filters: option(list(oneOf(FILTERS), 20, "filters"), "Applied to a text in order, before it is validated"),
  search: option(flag, "The parameter q looks in it"),
  values: option(list(filled(200), LIMITS.values, "values"), "A choice's values"),
  fields: option(
    list(
      v.lazy(() => Field),
      LIMITS.fields,
      "fields",
    ),
    "An object's fields",
  ),
  types: option(mediaTypes, "A file's media types"),
  max_bytes: option(wholeNumber(LIMITS.fileBytes), "A file's greatest size"),
  to: option(outsideName, "The service at a relation's other end"),
  inverse: option(fieldName, "The name under which that service lists the records that refer to it"),
  read: option(rule, "Who sees the field, among those who see the record"),
  write: option(rule, "Who sets the field, among those who write the record"),
  versions: option(someVersions, "The versions of the API that have it"),
  hidden: option(flag, "It is stored, but no client reads or writes it"),
  column: option(outsideName, "For a connected table: the column, where that is not the name"),
});

export const Access = v.strictObject({
  read: v.optional(rule),
  create: v.optional(rule),
  update: v.optional(rule),
  delete: v.optional(rule),
});

export const Service = v.strictObject({
  name: lowerCaseName,
  was: option(outsideName, "The name that it had, so that a rename keeps its data"),
  description: option(text(LIMITS.description), "Shown in the documentation"),
  plural: option(
    v.pipe(
      text(LIMITS.name),
      v.regex(/^[A-Za-z][\w-]*$/, "Use letters, digits, _ and -, starting with a letter"),
    ),
    "The key of a page's records. It is the name and an s unless given",
  ),
  fields: v.optional(list(Field, LIMITS.fields, "fields")),
  access: option(Access, "Who may do what. A missing rule denies"),
  versions: option(someVersions, "The versions of the API that have it"),
  page_size: option(wholeNumber(MAX_PAGE_SIZE), "The size of a page when a request gives none"),
  embed: option(list(outsideName, LIMITS.fields, "relations"), "The relations that a single record embeds"),
  collection_methods: option(
    list(oneOf(["PUT", "DELETE"]), 2, "methods"),
    "Turns on replacing or deleting the whole collection",
  ),
  consumes: option(mediaTypes, "The media types that it takes, where that is not all of them"),
  produces: option(mediaTypes, "The media types that it gives, where that is not all of them"),
});

export const ConnectedField = v.strictObject({
  ...Field.entries,
  name: outsideName,
  type: v.optional(oneOf(FIELD_TYPES)),
});

/** A connected table keeps its own names and types, unless the definition gives others. */
export const ConnectedService = v.strictObject({
  ...Service.entries,
  name: outsideName,
  plural: v.optional(outsideName),
  table: v.pipe(outsideName, v.description("A connected table, whose schema is never changed")),
  fields: v.optional(list(ConnectedField, LIMITS.columns, "fields")),
});

export const Document = v.strictObject({
  $schema: option(text(2000), "The address of this schema, for an editor"),
  description: option(text(LIMITS.description), "Describes the API"),
  roles: option(list(lowerCaseName, LIMITS.roles, "roles"), "More roles than the server has of its own"),
  versions: option(versions, "The API's versions, besides those that its services and fields name"),
  services: list(v.union([Service, ConnectedService]), LIMITS.services, "services"),
});

/** The document's shape. It cannot say what depends on other members, such as where a relation may lead. */
export const definitionJsonSchema = (): object => ({
  title: "A Hallway definition",
  ...toJsonSchema(Document, { definitions: { field: Field, service: Service, table: ConnectedService } }),
});
