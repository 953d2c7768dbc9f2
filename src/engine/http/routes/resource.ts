import { collectionPath } from "../../formats/links.ts";
import { typesGiven, typesTaken } from "../../formats/resource-types.ts";
import { toWords } from "../../formats/spelling.ts";
import { badQuery } from "../../query/names.ts";
import { type Field, fileFields, isWatched, type Model, type ResolvedRelation } from "../../schema/model.ts";
import { pathSegment } from "../../schema/path-segment.ts";
import { type Operation, readFilter, rowFilter } from "../../schema/rules.ts";
import type { RequestContext, RouteEndpoint, RouteHandler } from "../request-context.ts";
import { checkParameters } from "./action.ts";
import { checkBodyType } from "./body.ts";
import { createRecords, deleteList, updateList } from "./collection-writes.ts";
import { keyParameterName, listAncestors } from "./locate.ts";
import { getCollection, getFile, getRecord, getRelated } from "./reading.ts";
import { deleteFile, deleteRecord, linkedParameterName, setLink, updateRecord } from "./record-writes.ts";

type Handlers = RouteEndpoint["handlers"];
type HandlerOptions = Pick<RouteHandler, "summary" | "run"> & Partial<RouteHandler>;

const RECORD_WRITE = { gives: "record", conditional: true } as const;
const REMOVAL = { gives: "nothing", conditional: true } as const;

/** Ignoring it would store a translation in place of its original. */
function refuseLang({ url }: RequestContext, { name }: Field): void {
  if (url.searchParams.get("lang"))
    throw badQuery(`lang is only for reads. To change a translation, send it in the field "${name}"`);
}

/** A resource that is named in the plural, as a connected table is, has no word for one of its records. */
const nameOne = ({ name, resource }: Model): string => (resource.plural === name ? "record" : toWords(name));

/** Undefined if the resource has no rule for the operation, or cannot be written because it has no key. */
function buildHandler(model: Model, operation: Operation, options: HandlerOptions): RouteHandler | undefined {
  const isRead = operation === "read";
  if (!model.resource.access[operation] || (!isRead && model.keys.length === 0)) return undefined;
  const { query, consumes, gives, run } = options;
  const bodyTypes = options.takes && typesTaken(model);
  const takesQuery = query !== undefined || consumes !== undefined || gives === "file";
  return {
    allows: (caller) => rowFilter(model, operation, caller) !== false,
    scope: model.resource.scope ?? (isRead ? "read" : "write"),
    produces: gives === "nothing" || gives === "file" ? [] : typesGiven(model),
    cache: isRead && gives !== "file" && isWatched(model) && "precise",
    model,
    ...options,
    run(context) {
      if (!isRead && model.translations && model.takesLang && context.search)
        refuseLang(context, model.translations);
      if (!takesQuery) checkParameters(context, Object.keys(options.parameters ?? {}));
      if (bodyTypes) checkBodyType(context, bodyTypes, consumes !== undefined);
      return run(context);
    },
  };
}

function collectionHandlers(model: Model): Handlers {
  const { collectionMethods = [], lists = true, parameters } = model.resource;
  const plural = toWords(model.resource.plural ?? `${model.name}s`);
  const GET = buildHandler(model, "read", {
    summary: `List ${plural}`,
    parameters,
    query: "collection",
    gives: "page",
    run: (context) => getCollection(context, model),
  });
  const POST = buildHandler(model, "create", {
    summary: `Create ${plural}`,
    parameters: model.resource.dryRun
      ? { dry_run: "true says what would be stored, and stores nothing" }
      : {},
    takes: lists ? "record or list" : "record",
    consumes: fileFields(model).find(({ file }) => file?.required)?.file?.types,
    gives: "record",
    status: 201,
    run: (context) => createRecords(context, model),
  });
  const PUT = buildHandler(model, "update", {
    summary: `Replace the ${plural}`,
    query: "filters",
    takes: "list",
    gives: "list",
    run: (context) => updateList(context, model, "PUT"),
  });
  const PATCH = buildHandler(model, "update", {
    summary: `${model.resource.listDeletes ? "Change or delete" : "Change"} several ${plural}`,
    takes: "list",
    gives: "list",
    run: (context) => updateList(context, model, "PATCH"),
  });
  const DELETE = buildHandler(model, "delete", {
    summary: `Delete the ${plural}`,
    query: "filters",
    gives: "nothing",
    run: (context) => deleteList(context, model),
  });
  return {
    GET,
    POST,
    ...(collectionMethods.includes("PUT") && { PUT }),
    ...(lists && { PATCH }),
    ...(collectionMethods.includes("DELETE") && { DELETE }),
  };
}

function recordHandlers(model: Model): Handlers {
  const update = (method: "PUT" | "PATCH", verb: string): RouteHandler | undefined =>
    buildHandler(model, "update", {
      ...RECORD_WRITE,
      summary: `${verb} this ${nameOne(model)}`,
      takes: "record",
      run: (context) => updateRecord(context, model, method),
    });
  const shown = [model, ...[...model.relations.values()].map((relation) => relation.model)];
  const GET = buildHandler(model, "read", {
    summary: `Read this ${nameOne(model)}`,
    query: "record",
    // A resource's own links may repeat any parameter, as a collection's do.
    ignoresParameters: isWatched(model) && !shown.some(({ resource }) => resource.links),
    gives: "record",
    run: (context) => getRecord(context, model),
  });
  const DELETE = buildHandler(model, "delete", {
    ...REMOVAL,
    summary: `Delete this ${nameOne(model)}`,
    run: (context) => deleteRecord(context, model),
  });
  return { GET, PUT: update("PUT", "Replace"), PATCH: update("PATCH", "Change"), DELETE };
}

/** The routes of a to-many relation, by their paths below the record. A child resource has routes of its own. */
function relationRoutes(model: Model, relation: ResolvedRelation): [string, Handlers][] {
  if (relation.kind === "belongsTo" || relation.model.parent?.model === model) return [];
  const path = pathSegment(relation.name);
  const GET = buildHandler(model, "read", {
    summary: `List this ${nameOne(model)}'s ${toWords(relation.name)}`,
    model: relation.model,
    query: "collection",
    gives: "page",
    allows: (caller) => rowFilter(model, "read", caller) !== false && readFilter(relation, caller) !== false,
    run: (context) => getRelated(context, model, relation),
  });
  const PUT = buildHandler(model, "update", {
    ...RECORD_WRITE,
    summary: `Link one ${nameOne(relation.model)}`,
    run: (context) => setLink(context, model, relation, true),
  });
  const DELETE = buildHandler(model, "update", {
    ...REMOVAL,
    summary: `Unlink one ${nameOne(relation.model)}`,
    run: (context) => setLink(context, model, relation, false),
  });
  return [
    [path, { GET }],
    [`${path}/:${linkedParameterName(model, relation)}`, relation.writable ? { PUT, DELETE } : {}],
  ];
}

function fileRoute(model: Model, field: Field): [string, Handlers] {
  const { name, file } = field;
  const GET = buildHandler(model, "read", {
    summary: `Download the ${toWords(name)}`,
    gives: "file",
    run: (context) => getFile(context, model, name),
  });
  const PUT = buildHandler(model, "update", {
    ...RECORD_WRITE,
    summary: `Upload the ${toWords(name)}`,
    consumes: file?.types,
    run: (context) => updateRecord(context, model, "PATCH", field),
  });
  const DELETE = buildHandler(model, "update", {
    ...REMOVAL,
    summary: `Remove the ${toWords(name)}`,
    run: (context) => deleteFile(context, model, field),
  });
  return [file?.rel ?? name, file?.required ? { GET, PUT } : { GET, PUT, DELETE }];
}

export function resourceEndpoints(model: Model): RouteEndpoint[] {
  const { singleton, description, aliases = [], middleware = [] } = model.resource;
  const ancestors = listAncestors(model).map((ancestor) => `:${keyParameterName(ancestor)}`);
  const collection = collectionPath(model, ...ancestors);
  const record = singleton ? collection : `${collection}/:${keyParameterName(model)}`;
  const shared = { service: model.name, description, listed: true, authenticate: true, middleware };

  const endpoints: RouteEndpoint[] = [];
  function add(path: string, role: RouteEndpoint["role"], handlers: Handlers): void {
    if (Object.values(handlers).some(Boolean)) endpoints.push({ ...shared, path, role, handlers });
  }
  if (!singleton) add(collection, "collection", collectionHandlers(model));
  if (model.keys.length > 0) {
    add(record, "record", recordHandlers(model));
    const relations = [...model.relations.values()].flatMap((relation) => relationRoutes(model, relation));
    const files = fileFields(model).map((field) => fileRoute(model, field));
    for (const [path, handlers] of [...relations, ...files]) add(`${record}/${path}`, "part", handlers);
  }
  const aliased = aliases.flatMap((alias) =>
    endpoints.map((endpoint) => ({
      ...endpoint,
      path: `/${alias}${endpoint.path.slice(collection.length)}`,
      listed: false,
    })),
  );
  return [...endpoints, ...aliased];
}
