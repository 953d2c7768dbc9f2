export const HAL = "application/hal+json";

export const HAL_FORMS = "application/prs.hal-forms+json";

export const COLLECTION_JSON = "application/vnd.collection+json";

export const JSON_TYPE = "application/json";

export const ANY = "*/*";

export const EVENT_STREAM = "text/event-stream";

export const HTML = "text/html";

export const vendorType = (api: string, version: number): string => `application/vnd.${api}.v${version}+json`;

/** A `Content-Type` without its parameters. */
export const mediaTypeOf = (header: string | null): string =>
  header?.split(";")[0]?.trim().toLowerCase() ?? "";

export const FORM = "application/x-www-form-urlencoded";

export const MULTIPART = "multipart/form-data";
