import { Buffer } from "node:buffer";
import type { Reply } from "../../engine/formats/endpoint.ts";
import { toResponse } from "../../engine/http/middleware/respond.ts";
import { RenderedReply } from "../../engine/http/rendered-reply.ts";
import type { RequestContext } from "../../engine/http/request-context.ts";
import { listReply } from "../../engine/http/routes/collection-writes.ts";
import { defaultEmbeds } from "../../engine/http/routes/locate.ts";
import { writeReply } from "../../engine/http/routes/record-writes.ts";
import { shownOnce } from "../../engine/http/routes/secrets.ts";
import { asProblem } from "../../engine/storage/index.ts";
import { readWritten } from "../../engine/storage/sqlite/write/commit.ts";
import { Problem } from "../../index.ts";
import type { Use } from "./store.ts";

/** A reply as it is stored: one that the engine sends, a handler's own `Response`, or an error. */
export type Kept =
  | { reply: Reply }
  | { response: { status: number; headers: Record<string, string>; base64: string } }
  | { problem: Pick<Problem, "status" | "message" | "members"> };

const REPLAYED = { "idempotent-replayed": "true" };
/** These belong to one exchange, and a cookie is a secret. */
const UNKEPT_HEADERS = /^(access-control-|set-cookie$|x-request-id$|vary$|content-length$)/;

export const NOT_KEPT: Kept = {
  problem: {
    status: 409,
    message:
      "A request with this Idempotency-Key was carried out, but its reply was not kept. It was not repeated",
    members: {},
  },
};

export function fromError(error: unknown): Kept {
  const { status, message, members } = asProblem(error as Error);
  return { problem: { status, message, members } };
}

const fromReply = ({ mediaType }: RequestContext, reply: Reply): Kept => ({
  reply: { type: mediaType, ...reply },
});

export async function fromResponse(context: RequestContext, response: Response): Promise<Kept> {
  const { reply, handler } = context;
  if (reply) {
    const kept = (await reply.withoutSecrets?.()) ?? reply;
    // Another plugin may have added a link, such as the one to the write's entry in the history.
    const link = response.headers.get("link");
    return fromReply(context, link ? { ...kept, headers: { ...kept.headers, link } } : kept);
  }
  const isEndless = response.headers.get("content-type")?.includes("event-stream");
  if (handler.reveals || isEndless) return NOT_KEPT;
  const headers = Object.fromEntries([...response.headers].filter(([name]) => !UNKEPT_HEADERS.test(name)));
  const base64 = Buffer.from(await response.clone().arrayBuffer()).toString("base64");
  return { response: { status: response.status, headers, base64 } };
}

export const canRebuild = ({ records, outcome }: Use<Kept>): boolean =>
  records !== undefined || outcome.result !== undefined;

/** The reply to a write whose process stopped after the commit. It shows the records as they are now. */
export async function rebuild(context: RequestContext, { records = [], outcome }: Use<Kept>): Promise<Kept> {
  const { model } = context.handler;
  if (outcome.result !== undefined || !model)
    return fromReply(context, { body: JSON.stringify(outcome.result) });
  const entries = await readWritten(model, context, defaultEmbeds(model, context), records);
  if (entries.length < records.length) return NOT_KEPT;
  const created = context.request.method === "POST";
  const secrets = created ? Object.keys(model.resource.reveals ?? {}) : [];
  const result = {
    entries,
    revealed: [],
    warnings: [...(outcome.warnings ?? []), ...secrets.map(shownOnce)],
  };
  return fromReply(context, await (outcome.isList ? listReply : writeReply)(context, model, result, created));
}

export async function replay(context: RequestContext, kept: Kept): Promise<Response> {
  if ("problem" in kept) {
    const { status, message, members } = kept.problem;
    throw new Problem(status, message, { members, headers: REPLAYED });
  }
  if ("reply" in kept) {
    const reply = { ...kept.reply, headers: { ...kept.reply.headers, ...REPLAYED } };
    return toResponse(context, RenderedReply.from(reply, context.mediaType, false));
  }
  const { status, headers, base64 } = kept.response;
  const body = base64 ? Buffer.from(base64, "base64") : null;
  return toResponse(context, new Response(body, { status, headers: { ...headers, ...REPLAYED } }));
}
