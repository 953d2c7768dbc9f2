import { GUEST } from "../../schema/access.ts";
import type { Fields } from "../../schema/context.ts";
import { statusTitle } from "../../schema/problem.ts";
import { type ApiVersion, type Endpoint, handlersOf } from "../endpoint.ts";
import { HAL, JSON_TYPE, vendorType } from "../media-types.ts";
import { toPascalCase } from "../spelling.ts";
import { inputSchema, type JsonSchema, toJsonSchema } from "./json-schema.ts";
import { errorStatuses, successStatus } from "./openapi.ts";

const SUCCESSES: Record<number, string> = { 200: "OK", 201: "Created", 204: "No Content" };

function describeOperations(endpoint: Endpoint): Fields {
  const operations = handlersOf(endpoint).map(([method, handler]) => {
    const success = { code: successStatus(handler), message: SUCCESSES[successStatus(handler)] };
    const errors = errorStatuses(endpoint, handler, method).map((code) => ({
      code,
      message: statusTitle(code),
    }));
    const operation = {
      description: handler.summary,
      request: "",
      requires_authorization: !handler.allows(GUEST),
      response: "",
      response_status_codes: [success, ...errors],
    };
    return [method, operation];
  });
  return Object.fromEntries(operations);
}

function describeFields({ properties = {}, required = [] }: JsonSchema = {}): Fields {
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
  const vendor = vendorType(api.name, version);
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
      .find((body) => typeof body === "object");
    const identifier = record?.path.split(":").at(-1);
    const types = model
      ? [vendor, ...(model.resource.produces ?? [HAL, JSON_TYPE])]
      : [vendor, ...new Set(handlersOf(main).flatMap(([, { produces }]) => produces))];
    return {
      name: toPascalCase(name),
      description: description ?? null,
      route: api.path + main.path + (identifier ? `[/:${identifier}]` : ""),
      route_identifier_name: identifier,
      request_accept_types: types,
      request_content_types: model?.resource.consumes ?? [vendor, JSON_TYPE],
      response_content_types: types,
      fields: describeFields(model ? inputSchema(model, "POST") : takes && toJsonSchema(takes)),
      operations: describeOperations(main),
      entity_operations: record && describeOperations(record),
    };
  });
}
