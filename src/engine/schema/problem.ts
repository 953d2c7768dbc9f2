/** Every kind of error: its status, and the explanation that its `type` URL leads to. */
export const PROBLEMS = {
  "bad-request": [400, "The request could not be understood. The detail names the cause."],
  "bad-query": [400, "A query parameter is malformed or unknown, or goes past a limit."],
  unauthorized: [401, "Credentials are missing or wrong. WWW-Authenticate lists the schemes."],
  forbidden: [403, "The caller is known, but its role or scope does not allow this."],
  "not-found": [404, "There is no such route, version or record that the caller may read."],
  "method-not-allowed": [405, "The route does not take this method. Allow lists those it does."],
  "not-acceptable": [406, "None of the media types in Accept can be served here."],
  timeout: [408, "The request's body did not arrive in time."],
  conflict: [409, "The request clashes with the data as it stands. Nothing was written."],
  "precondition-failed": [412, "The record has changed since it was read. Fetch it again."],
  "too-large": [413, "The request goes past a size limit. The detail names the limit."],
  "unsupported-media-type": [415, "The body's Content-Type is not one that this route reads."],
  "range-not-satisfiable": [416, "The range lies outside the file."],
  validation: [422, "The input is invalid. validation_messages holds each fault by field."],
  unprocessable: [422, "The content was received but cannot be used. The detail says why."],
  "rate-limited": [429, "Too many attempts. Retry-After says how many seconds to wait."],
  internal: [500, "The server failed. Its log has the cause."],
  unavailable: [503, "Storage cannot be reached just now. Try again after Retry-After."],
} as const;

export type ProblemKind = keyof typeof PROBLEMS;

export const TITLES: Record<(typeof PROBLEMS)[ProblemKind][0], string> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  406: "Not Acceptable",
  408: "Request Timeout",
  409: "Conflict",
  412: "Precondition Failed",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  416: "Range Not Satisfiable",
  422: "Unprocessable Entity",
  429: "Too Many Requests",
  500: "Internal Server Error",
  503: "Service Unavailable",
};

export interface ProblemOptions {
  /** More members for the body. */
  members?: Record<string, unknown>;
  headers?: Record<string, string>;
  /** For the log alone. */
  cause?: unknown;
}

/**
 * An error that a client may see, sent as RFC 9457 problem details. Any other error is a bare 500.
 *
 * @example throw new Problem("conflict", "The workshop is full");
 */
export class Problem extends Error {
  readonly kind: ProblemKind;
  readonly status: keyof typeof TITLES;
  readonly members: Record<string, unknown>;
  readonly headers: Record<string, string>;

  constructor(kind: ProblemKind, detail: string, options: ProblemOptions = {}) {
    super(detail, { cause: options.cause });
    this.kind = kind;
    this.status = PROBLEMS[kind][0];
    this.members = options.members ?? {};
    this.headers = options.headers ?? {};
  }
}
