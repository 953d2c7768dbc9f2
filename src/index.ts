export { type App, createApp } from "./engine/app.ts";
export { partsOf as multipartParts } from "./engine/http/multipart.ts";
export type { AppOptions, LogEntry } from "./engine/http/options.ts";
export { languageTag } from "./engine/query/language.ts";
export { anyone, authenticated, type Caller, type Rule, role } from "./engine/schema/access.ts";
export { type Action, action } from "./engine/schema/action.ts";
export { type Api, api, type Plugin } from "./engine/schema/api.ts";
export type { Condition } from "./engine/schema/conditions.ts";
export type { Context, Entry, HallwayEnv, Warning } from "./engine/schema/context.ts";
export { customResource } from "./engine/schema/custom-resource.ts";
export type {
  Database,
  DrizzleDatabase,
  Migration,
  Row,
  SqlValue,
  Statement,
} from "./engine/schema/database.ts";
export type { ByteRange, FileStore, StoredFile } from "./engine/schema/file-store.ts";
export { Gzipped } from "./engine/schema/gzipped.ts";
export type { JsonRow } from "./engine/schema/inferred.ts";
export { Problem, type ProblemKind } from "./engine/schema/problem.ts";
export { belongsTo, hasMany, manyToMany } from "./engine/schema/relations.ts";
export type { Handlers, ListRequest, Resource, Write } from "./engine/schema/resource.ts";
export type { Scheme } from "./engine/schema/scheme.ts";
export { resource } from "./engine/schema/table-resource.ts";
export { drizzleOf, ensureTables, guard } from "./engine/storage/index.ts";
export { replaceData, stageFile } from "./engine/storage/restore.ts";
export { retrying } from "./engine/storage/retrying.ts";
export { lookUp, rows, statement } from "./engine/storage/statement.ts";
export { check } from "./engine/validation/faults.ts";
