import type { ClientErrorStatusCode, ServerErrorStatusCode } from "hono/utils/http-status";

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

const TITLES: Record<number, string> = {
  400: "Bad Request",
  401: "Unauthorized",
  402: "Payment Required",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  406: "Not Acceptable",
  407: "Proxy Authentication Required",
  408: "Request Timeout",
  409: "Conflict",
  410: "Gone",
  411: "Length Required",
  412: "Precondition Failed",
  413: "Content Too Large",
  414: "URI Too Long",
  415: "Unsupported Media Type",
  416: "Range Not Satisfiable",
  417: "Expectation Failed",
  421: "Misdirected Request",
  422: "Unprocessable Entity",
  423: "Locked",
  424: "Failed Dependency",
  425: "Too Early",
  426: "Upgrade Required",
  428: "Precondition Required",
  429: "Too Many Requests",
  431: "Request Header Fields Too Large",
  451: "Unavailable For Legal Reasons",
  500: "Internal Server Error",
  501: "Not Implemented",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
  507: "Insufficient Storage",
};

/** The reason phrase of an error status. */
export const statusTitle = (status: number): string =>
  TITLES[status] ?? (status < 500 ? "Client Error" : "Server Error");

/** The general kind for a status. A 422 is `unprocessable`, since `validation` promises a list of faults. */
const findKind = (status: number): ProblemKind | undefined =>
  (Object.keys(PROBLEMS) as ProblemKind[]).find(
    (kind) => kind !== "validation" && PROBLEMS[kind][0] === status,
  );

export interface ProblemOptions {
  /** A URI that names this type of problem, in place of the page that explains its kind. */
  type?: string | undefined;
  /** The status's reason phrase unless given. */
  title?: string;
  /** More members for the body. */
  members?: Record<string, unknown>;
  headers?: Record<string, string>;
  /** It is logged, and never sent. */
  cause?: unknown;
}

/**
 * An error that a client may see, sent as RFC 9457 problem details. Any other error is a bare 500.
 *
 * @example throw new Problem("conflict", "The workshop is full");
 * @example throw new Problem(402, "The ticket is unpaid", { type: "https://example.org/unpaid" });
 */
export class Problem extends Error {
  /** For a status that no kind has, this is `bad-request` or `internal`. */
  readonly kind: ProblemKind;
  /** It has Hono's type, so that `c.json` takes it, though it may also be an unregistered status such as 499. */
  readonly status: ClientErrorStatusCode | ServerErrorStatusCode;
  /** Undefined when the type is the page that explains `kind`, whose URL depends on the request. */
  readonly type: string | undefined;
  readonly title: string;
  readonly members: Record<string, unknown>;
  readonly headers: Record<string, string>;

  constructor(kindOrStatus: ProblemKind | number, detail: string, options: ProblemOptions = {}) {
    super(detail, { cause: options.cause });
    const status = typeof kindOrStatus === "number" ? kindOrStatus : PROBLEMS[kindOrStatus]?.[0];
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      const kinds = Object.keys(PROBLEMS).join(", ");
      throw new RangeError(
        `A problem needs a status from 400 to 599 or a kind (${kinds}), not ${kindOrStatus}`,
      );
    }
    const kind = typeof kindOrStatus === "number" ? findKind(status) : kindOrStatus;
    this.kind = kind ?? (status < 500 ? "bad-request" : "internal");
    this.status = status as Problem["status"];
    this.type = options.type ?? (kind ? undefined : "about:blank");
    this.title = options.title ?? statusTitle(status);
    this.members = options.members ?? {};
    this.headers = options.headers ?? {};
  }
}
