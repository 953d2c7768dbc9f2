import type { RequestContext } from "../../engine/http/request-context.ts";
import type { ObservedDatabase } from "../../engine/storage/observed-database.ts";
import { ensureTables, type Plugin, Problem } from "../../index.ts";
import { Fingerprinter } from "./fingerprint.ts";
import { HEADER, keyId, parseKey } from "./key.ts";
import { canRebuild, fromError, fromResponse, type Kept, NOT_KEPT, rebuild, replay } from "./replies.ts";
import { claim, findUse, KeyTaken, keepReply, noteRecords, replies, type Use, usedKeys } from "./store.ts";

/** How long after its commit a request may take to store its reply, before a retry makes the reply again. */
const REBUILD_AFTER_MS = 1500;
/** How long a retry waits for a reply that only the first request can give, and when it counts as lost. */
const WAIT_MS = 5000;
const LOST_AFTER_MS = 60_000;

const takesKey = (method: string): boolean => method === "POST" || method === "PATCH";

/** One request that has a key. */
class KeyedRequest {
  readonly #context: RequestContext;
  readonly #id: string;
  readonly #fingerprint: Fingerprinter;
  #hasWritten = false;

  constructor(context: RequestContext, key: string) {
    this.#context = context;
    this.#id = keyId(context, key);
    this.#fingerprint = new Fingerprinter(context, key);
  }

  #find(): Promise<Use<Kept> | undefined> {
    return findUse(this.#context.app.database, this.#id);
  }

  /** Gives false if a request with the same key was quicker. */
  async #keep(kept: Kept, isClaimed: boolean): Promise<boolean> {
    try {
      const claiming = isClaimed ? [] : claim(this.#id, this.#fingerprint);
      await this.#context.app.database.write([...claiming, ...keepReply(this.#id, this.#fingerprint, kept)]);
    } catch (error) {
      if (error instanceof KeyTaken) return false;
      // The work is done, so an error would mislead the client. It goes to the log.
      this.#context.failure = error;
    }
    return true;
  }

  /** Waits for the reply to the request that used the key, with few enough queries for D1. */
  async #firstReply(first: Use<Kept>): Promise<Kept> {
    if (!(await this.#fingerprint.matches(first)))
      throw new Problem("unprocessable", `This ${HEADER} was used for another request. Nothing was written`);
    let use = first;
    for (let pause = 20; !use.reply; pause *= 2) {
      const age = Date.now() - use.at;
      const patience = canRebuild(use) ? REBUILD_AFTER_MS : WAIT_MS;
      if (age >= patience || pause > patience * 2) return this.#missingReply(use, age);
      await new Promise((resolve) => setTimeout(resolve, Math.min(pause, patience - age)));
      use = (await this.#find()) ?? use;
    }
    return use.reply;
  }

  async #missingReply(use: Use<Kept>, age: number): Promise<Kept> {
    if (canRebuild(use)) {
      const kept = await rebuild(this.#context, use);
      return (await this.#keep(kept, true)) ? kept : ((await this.#find())?.reply ?? kept);
    }
    if (age > LOST_AFTER_MS) return NOT_KEPT;
    const detail = `A request with this ${HEADER} has written, and has not answered yet. It was not repeated`;
    throw new Problem("conflict", detail, { headers: { "retry-after": "5" } });
  }

  async #replayIfUsed(): Promise<Response | undefined> {
    const use = await this.#find();
    return use && replay(this.#context, await this.#firstReply(use));
  }

  /** Claims the key in the first batch that the request commits. */
  #claimWithWrite(): void {
    const context = this.#context;
    const committed = (): void => {
      this.#hasWritten = true;
    };
    context.onBatch(() => {
      if (this.#hasWritten) return undefined;
      const { keys, result, ...rest } = (context.database as ObservedDatabase).outcome;
      const isAction = context.endpoint.role === "action";
      const outcome = isAction ? { result: context.handler.reveals ? undefined : result } : rest;
      const after = keys && !isAction ? [noteRecords(this.#id, keys())] : [];
      return { before: claim(this.#id, this.#fingerprint, outcome), after, committed };
    });
  }

  /** A kept reply is a write too, so a guest's counts towards the limit on those, unless the engine has counted it. */
  async #mayTakeRoom(): Promise<boolean> {
    const context = this.#context;
    if (context.caller.id !== null || context.endpoint.role !== "action") return true;
    const counted = context.apiVersion.api.use.map((plugin) => plugin.beforeGuestWrite?.(context));
    return (await Promise.allSettled(counted)).every(({ status }) => status === "fulfilled");
  }

  async answer(next: () => Promise<Response>): Promise<Response> {
    const context = this.#context;
    const earlier = await this.#replayIfUsed();
    if (earlier) return earlier;
    context.request = await this.#fingerprint.pass(context.request);
    this.#claimWithWrite();
    let response: Response;
    try {
      response = await next();
    } catch (error) {
      if (!this.#hasWritten) {
        // A twin that got there first may be the very cause, as with a unique value or an `If-Match`.
        const twin = await this.#replayIfUsed();
        if (twin) return twin;
      } else if (context.endpoint.role === "action") await this.#keep(fromError(error), true);
      throw error;
    }
    if (this.#hasWritten) {
      await this.#keep(await fromResponse(context, response), true);
      return response;
    }
    const isWorthKeeping = response.status < 400 && (await this.#mayTakeRoom());
    if (isWorthKeeping && (await this.#keep(await fromResponse(context, response), false))) return response;
    return (await this.#replayIfUsed()) ?? response;
  }
}

/**
 * Makes a POST or PATCH with an `Idempotency-Key` safe to send again. List it before other plugins that
 * wrap writes, so that a repeated request does not reach them.
 *
 * @example api({ name: "library", services: [book], use: [idempotency()] })
 */
export const idempotency = (): Plugin => ({
  ...ensureTables(usedKeys, replies),
  describeHeaders: ({ method, authenticate, resource }): Record<string, string> =>
    takesKey(method) && authenticate && !resource?.database
      ? {
          [HEADER]: "A unique text, such as a UUID. For 24 hours the same request gets the first reply again",
        }
      : {},
  aroundWrite(given, next) {
    const context = given as RequestContext;
    const { request, endpoint, handler } = context;
    const value = request.headers.get(HEADER);
    // A job's context has no route.
    if (value === null || !endpoint || !takesKey(request.method)) return next();
    // Such a route, like OAuth's, knows its callers in its own way, and its replies are often credentials.
    if (!endpoint.authenticate) return next().then(sayIgnored);
    if (endpoint.role !== "action" && handler.model?.resource.database) {
      const detail = `${HEADER} cannot be honoured for ${handler.model.name}, since the key could not commit with a write to another database. Nothing was written; send the request without it`;
      throw new Problem("bad-request", detail);
    }
    return new KeyedRequest(context, parseKey(value)).answer(next);
  },
});

function sayIgnored(response: Response): Response {
  response.headers.set("idempotency-ignored", "true");
  return response;
}
