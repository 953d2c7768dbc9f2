import type { Definition } from "../../../../../builder/definition/types.ts";
import { ApiError, type Reply, send } from "../../api.ts";
import { withQuery } from "../../hal.ts";
import { repeatsRename, withoutRenames } from "./model.ts";
import { workspace } from "./workspace.ts";

/** What saving a document would do. */
export interface Plan {
  document: Definition;
  changes: string[];
  losses: { name: string; count: number; message: string }[];
}

const put = (document: Definition, query: Record<string, string> = {}): Promise<Reply> =>
  send("PUT", withQuery(workspace.href, query), { ...document }, { "if-match": workspace.etag });

/** The plan in a reply, or in the 409 that counts the losses. */
async function readPlan(document: Definition, request: Promise<Reply>): Promise<Plan> {
  const { body } = await request.catch((error: unknown) => {
    if (error instanceof ApiError && error.reply.body.losses) return error.reply;
    throw error;
  });
  return { changes: [], losses: [], ...body, document };
}

export const preview = (document: Definition): Promise<Plan> =>
  readPlan(document, put(document, { dry_run: "true" }));

/** Stores the definition without its spent renames, if one of them would mask a new one. It alters no service. */
export async function forgetRenames(document: Definition): Promise<void> {
  if (!repeatsRename(document.services, workspace.stored.services)) return;
  const stored = { ...workspace.stored, services: withoutRenames(workspace.stored.services) };
  const { headers } = await put(stored);
  Object.assign(workspace, { stored, etag: headers.get("etag") });
}

export const apply = ({ document, losses }: Plan): Promise<Reply> =>
  put(document, { drop: losses.map(({ name }) => name).join() });
