import type { RouteEndpoint, RouteHandler } from "../request-context.ts";
import { collectionPath, pathSegment } from "../../formats/links.ts";
import { COLLECTION_JSON, HAL, HAL_FORMS } from "../../formats/media-types.ts";
import type { Model } from "../../schema/model.ts";
import { type Operation, readFilter, rowFilter } from "../../schema/rules.ts";
import { checkParameters } from "./action.ts";
import { fileFields } from "./body.ts";
import { create, deleteList, updateList } from "./collection-writes.ts";
import { ancestorsOf, parameterOf } from "./locate.ts";
import { getCollection, getFile, getRecord, getRelated } from "./reading.ts";
import { deleteFile, deleteRecord, otherParameter, putFile, setLink, updateRecord } from "./record-writes.ts";

const FORMATS = [HAL, HAL_FORMS, COLLECTION_JSON];

type Details = Partial<RouteHandler>;

/** A handler for a operation, or none where the resource has no rule for it. */
function handler(
  model: Model,
  operation: Operation,
  summary: string,
  run: RouteHandler["run"],
  details: Details,
): RouteHandler | undefined {
  if (!model.resource.access[operation] || (operation !== "read" && model.keys.length === 0))
    return undefined;
  const reading = operation === "read";
  const takesQuery =
    details.query !== undefined || details.consumes !== undefined || details.gives === "file";
  return {
    summary,
    allows: (caller) => rowFilter(model, operation, caller) !== false,
    scope: model.resource.scope ?? (reading ? "read" : "write"),
    produces: details.gives === "nothing" || details.gives === "file" ? [] : FORMATS,
    cache: reading && details.gives !== "file",
    model,
    run(context) {
      if (!takesQuery) checkParameters(context, []);
      return run(context);
    },
    ...details,
  };
}

function collectionHandlers(model: Model): RouteEndpoint["handlers"] {
  const { collectionMethods = [], lists = true, plural = `${model.name}s` } = model.resource;
  const consumes = fileFields(model).find(({ file }) => file?.required)?.file?.types;
  const list = { takes: "list", gives: "list" } as const;
  return {
    GET: handler(model, "read", `List ${plural}`, (x) => getCollection(x, model), {
      parameters: model.resource.parameters,
      query: "collection",
      gives: "page",
    }),
    POST: handler(model, "create", `Create ${plural}`, (x) => create(x, model), {
      takes: lists ? "record or list" : "record",
      consumes,
      gives: "record",
      status: 201,
    }),
    PUT: collectionMethods.includes("PUT")
      ? handler(model, "update", `Replace the ${plural}`, (x) => updateList(x, model, "PUT"), {
          ...list,
          query: "filters",
        })
      : undefined,
    PATCH: lists
      ? handler(model, "update", `Change several ${plural}`, (x) => updateList(x, model, "PATCH"), list)
      : undefined,
    DELETE: collectionMethods.includes("DELETE")
      ? handler(model, "delete", `Delete the ${plural}`, (x) => deleteList(x, model), {
          query: "filters",
          gives: "nothing",
        })
      : undefined,
  };
}

function recordHandlers(model: Model): RouteEndpoint["handlers"] {
  const { name } = model;
  const write = { takes: "record", gives: "record", conditional: true } as const;
  return {
    GET: handler(model, "read", `Read this ${name}`, (x) => getRecord(x, model), {
      query: "record",
      gives: "record",
    }),
    PUT: handler(model, "update", `Replace this ${name}`, (x) => updateRecord(x, model, "PUT"), write),
    PATCH: handler(model, "update", `Change this ${name}`, (x) => updateRecord(x, model, "PATCH"), write),
    DELETE: handler(model, "delete", `Delete this ${name}`, (x) => deleteRecord(x, model), {
      gives: "nothing",
      conditional: true,
    }),
  };
}

/** The routes below a record, by their paths from it: its relations and its files. */
function partHandlers(model: Model): [string, RouteEndpoint["handlers"]][] {
  const parts: [string, RouteEndpoint["handlers"]][] = [];
  const put = { gives: "record", conditional: true } as const;
  const remove = { gives: "nothing", conditional: true } as const;
  for (const link of model.relations.values()) {
    if (link.kind === "belongsTo" || link.model.parent?.model === model) continue;
    const GET = handler(
      model,
      "read",
      `List this ${model.name}'s ${link.name}`,
      (x) => getRelated(x, model, link),
      {
        model: link.model,
        query: "collection",
        gives: "page",
        allows: (caller) => rowFilter(model, "read", caller) !== false && readFilter(link, caller) !== false,
      },
    );
    parts.push([pathSegment(link.name), { GET }]);
    if (!link.writable) continue;
    const PUT = handler(
      model,
      "update",
      `Link a ${link.model.name}`,
      (x) => setLink(x, model, link, true),
      put,
    );
    const DELETE = handler(
      model,
      "update",
      `Unlink a ${link.model.name}`,
      (x) => setLink(x, model, link, false),
      remove,
    );
    parts.push([`${pathSegment(link.name)}/:${otherParameter(model, link)}`, { PUT, DELETE }]);
  }
  for (const field of fileFields(model)) {
    const { name, file } = field;
    const GET = handler(model, "read", `Download the ${name}`, (x) => getFile(x, model, name), {
      gives: "file",
    });
    const PUT = handler(model, "update", `Upload the ${name}`, (x) => putFile(x, model, field), {
      ...put,
      consumes: file?.types,
    });
    const DELETE = file?.required
      ? undefined
      : handler(model, "update", `Remove the ${name}`, (x) => deleteFile(x, model, field), remove);
    parts.push([file?.rel ?? name, { GET, PUT, DELETE }]);
  }
  return parts;
}

export function resourceEndpoints(model: Model): RouteEndpoint[] {
  const { singleton, description, middleware = [] } = model.resource;
  const collection = collectionPath(model, ...ancestorsOf(model).map((each) => `:${parameterOf(each)}`));
  const record = singleton ? collection : `${collection}/:${parameterOf(model)}`;
  const endpoint = (path: string, role: RouteEndpoint["role"], handlers: RouteEndpoint["handlers"]): RouteEndpoint[] =>
    Object.values(handlers).some(Boolean)
      ? [{ path, service: model.name, description, role, listed: true, authenticate: true, middleware, handlers }]
      : [];
  const records = [
    ...endpoint(record, "record", recordHandlers(model)),
    ...partHandlers(model).flatMap(([path, handlers]) => endpoint(`${record}/${path}`, "part", handlers)),
  ];
  const own = [
    ...(singleton ? [] : endpoint(collection, "collection", collectionHandlers(model))),
    ...(model.keys.length > 0 ? records : []),
  ];
  const aliases = (model.resource.aliases ?? []).flatMap((alias) =>
    own.map((each) => ({ ...each, path: `/${alias}${each.path.slice(collection.length)}`, listed: false })),
  );
  return [...own, ...aliases];
}
