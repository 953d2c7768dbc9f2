// The definition document, as plain data. The console imports this file too, so it imports nothing.

export const FIELD_TYPES = [
  "text",
  "integer",
  "number",
  "boolean",
  "choice",
  "date",
  "time",
  "instant",
  "email",
  "url",
  "json",
  "object",
  "file",
  "relation",
] as const;
export type FieldType = (typeof FIELD_TYPES)[number];

export const FILTERS = ["trim", "lower", "upper", "digits", "strip_tags", "strip_newlines"] as const;
export type Filter = (typeof FILTERS)[number];

/** The media types that a service may be limited to. */
export const CONSUMES = [
  "application/json",
  "application/hal+json",
  "application/vnd.collection+json",
  "application/x-www-form-urlencoded",
  "multipart/form-data",
];
export const PRODUCES = [
  "application/json",
  "application/hal+json",
  "application/prs.hal-forms+json",
  "application/vnd.collection+json",
];

export const OPERATIONS = ["read", "create", "update", "delete"] as const;
export type Operation = (typeof OPERATIONS)[number];

/** `anyone`, `authenticated`, `owner`, `nobody` or a role. A list allows those whom any of its items allows. */
export type RuleDefinition = string | string[];

export interface FieldDefinition {
  name: string;
  type: FieldType;
  /** The name that it had, so that a rename keeps its data. */
  was?: string;
  description?: string;
  required?: boolean;
  unique?: boolean;
  /** It holds a list of values of its type. */
  list?: boolean;
  default?: unknown;
  /** Limits on a number, a date or a time, on the length of a text, or on the items of a list. */
  min?: number | string;
  max?: number | string;
  pattern?: string;
  /** Replaces the messages of its validators. */
  message?: string;
  /** Applied to a text in order, before it is validated. */
  filters?: Filter[];
  search?: boolean;
  /** A choice's values. */
  values?: string[];
  /** An object's fields. */
  fields?: FieldDefinition[];
  /** A file's media types. */
  types?: string[];
  max_bytes?: number;
  /** The service at a relation's other end. */
  to?: string;
  /** The name under which that service lists the records that refer to it. */
  inverse?: string;
  read?: RuleDefinition;
  write?: RuleDefinition;
  versions?: number[];
  /** It is stored, but no client reads or writes it. */
  hidden?: boolean;
  /** For a connected table: the column, where that is not the name. */
  column?: string;
}

export const hasDefault = (field: FieldDefinition | undefined): boolean => (field?.default ?? null) !== null;

/** A list of links cannot be absent, so one that needs some is required. */
export const isRequired = (field: FieldDefinition | undefined): boolean =>
  field?.required === true || (field?.type === "relation" && Number(field.min ?? 0) > 0);

export interface ServiceDefinition {
  name: string;
  was?: string;
  description?: string;
  plural?: string;
  /** A connected table, whose schema is never changed. */
  table?: string;
  fields: FieldDefinition[];
  /** A missing rule denies. */
  access?: Partial<Record<Operation, RuleDefinition>>;
  versions?: number[];
  page_size?: number;
  /** The relations that a single record embeds; those among its fields unless given. */
  embed?: string[];
  collection_methods?: ("PUT" | "DELETE")[];
  /** The media types that it takes and gives, where that is not all of them. */
  consumes?: string[];
  produces?: string[];
}

export const embeddedBy = ({ embed, fields }: ServiceDefinition): string[] =>
  embed ?? fields.filter(({ type, hidden }) => type === "relation" && !hidden).map(({ name }) => name);

export interface Definition {
  description?: string;
  /** More roles than the server has of its own. */
  roles?: string[];
  /** The API's versions, besides those that its services and fields name. */
  versions?: number[];
  services: ServiceDefinition[];
}

/** What a definition may build on. The console reads it from `/api-tools/options`. */
export interface Surroundings {
  /** The server's own roles. */
  roles: string[];
  /** The server's own versions, or null if the definition chooses them. */
  versions: number[] | null;
  /** The declared resources that a relation may lead to. */
  targets: string[];
  /** The columns, relations and links of each target, which an `inverse` cannot be named after. */
  members?: Record<string, string[]>;
  /** The names that a service cannot have. */
  reserved: string[];
  /** With `--connect`: each table as it is served when the definition says nothing of it. */
  tables?: ServiceDefinition[];
}
