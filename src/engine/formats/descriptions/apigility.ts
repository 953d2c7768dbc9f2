import { GUEST } from "../../schema/access.ts";
import type { Fields } from "../../schema/context.ts";
import { TITLES } from "../../schema/problem.ts";
import { type ApiVersion, type Endpoint, handlersOf } from "../endpoint.ts";
import { HAL, JSON_TYPE, vendorType } from "../media-types.ts";
import { inputSchema, type JsonSchema, jsonSchemaOf } from "./json-schema.ts";
import { pascal } from "./names.ts";
import { refusalsOf, statusOf } from "./openapi.ts";

const SUCCESSES: Record<number, string> = { 200: "OK", 201: "Created", 204: "No Content" };

function operationsOf(endpoint: Endpoint | undefined): Fields | undefined {
  const operations = (endpoint ? handlersOf(endpoint) : []).map(([method, handler]) => {
    const refusals = refusalsOf(endpoint as Endpoint, handler, method).map((code) => ({
      code,
      message: TITLES[code],
    }));
    const response_status_codes = [
      { code: statusOf(handler), message: SUCCESSES[statusOf(handler)] },
      ...refusals,
    ];
    return [
      method,
      {
        description: handler.summary,
        request: "",
        requires_authorization: !handler.allows(GUEST),
        response: "",
        response_status_codes,
      },
    ];
  });
  return endpoint && Object.fromEntries(operations);
}

function fieldsOf({ properties = {}, required = [] }: JsonSchema): Fields {
  const fields = Object.entries(properties).map(([name, { description = "", type = "", examples }]) => [
    name,
    { description, required: required.includes(name), type: String(type), example: examples?.[0] ?? "" },
  ]);
  return { input_filter: Object.fromEntries(fields) };
}

/** The services as Apigility's documentation API gave them. */
export function apigilityServices({
  api,
  version,
  endpoints,
  models,
}: ApiVersion): (Fields & { name: string })[] {
  const own = vendorType(api.name, version);
  return api.services.flatMap(({ name, description, kind }) => {
    const routes = endpoints.filter(
      ({ service, listed, role }) =>
        service === name && listed && (role === "action") === (kind === "action"),
    );
    const [main] = routes;
    const record = main?.role === "collection" ? routes.find(({ role }) => role === "record") : undefined;
    if (!main) return [];
    const model = kind === "resource" ? models.get(name) : undefined;
    const takes = handlersOf(main)
      .map(([, handler]) => handler.takes)
      .find((each) => typeof each === "object");
    const identifier = record?.path.split(":").at(-1);
    const types = model
      ? [own, HAL, JSON_TYPE]
      : [own, ...new Set(handlersOf(main).flatMap(([, { produces }]) => produces))];
    return {
      name: pascal(name),
      description: description ?? null,
      route: api.path + main.path + (identifier ? `[/:${identifier}]` : ""),
      route_identifier_name: identifier,
      request_accept_types: types,
      request_content_types: [own, JSON_TYPE],
      response_content_types: types,
      fields: fieldsOf(model ? inputSchema(model, "POST") : takes ? jsonSchemaOf(takes) : {}),
      operations: operationsOf(main),
      entity_operations: operationsOf(record),
    };
  });
}
