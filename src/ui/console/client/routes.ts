import type { Child } from "hono/jsx/dom";
import { send } from "./api.ts";
import type { Resource } from "./hal.ts";
import { formatName } from "./labels.ts";
import { listMenuItems } from "./menu.ts";
import { CREATE_PREFIX, toHref, toPath } from "./router.ts";
import { accountScreen } from "./screens/account.tsx";
import { actionScreen } from "./screens/action.tsx";
import { builderScreen } from "./screens/builder/index.tsx";
import { BUILDER_HASH } from "./screens/builder/workspace.ts";
import { createScreen } from "./screens/create.tsx";
import { documentScreen } from "./screens/document.tsx";
import { listScreen } from "./screens/list/index.tsx";
import { recordScreen } from "./screens/record.tsx";
import { servicesScreen } from "./screens/services.tsx";
import { isSetupHash, setupScreen } from "./screens/setup/index.tsx";
import { findTools, loadPluginScreen } from "./screens/tools.ts";

/** Only the reply says whether a path is a collection, a record or something else. */
async function loadResourceScreen(entryPoint: Resource, hash: string): Promise<Child> {
  const [href, path] = [toHref(hash), toPath(hash)];
  const reply = await send("GET", href);
  if (!reply.body._links) return documentScreen(href);
  const menuItem = listMenuItems(entryPoint).find((item) => toPath(item.hash) === path);
  const isCollection = reply.body._links?.filter !== undefined;
  if (!isCollection) return recordScreen(entryPoint, reply, menuItem?.label);
  const title = menuItem?.label ?? formatName(decodeURIComponent(path.split("/").at(-1) ?? ""));
  return listScreen(entryPoint, href, title);
}

export async function loadScreen(entryPoint: Resource, hash: string): Promise<Child> {
  if (hash.startsWith("#/"))
    return (await loadPluginScreen(entryPoint, hash)) ?? loadResourceScreen(entryPoint, hash);
  if (hash.startsWith(CREATE_PREFIX)) return createScreen(toHref(hash));
  if (hash === "#services") return servicesScreen(entryPoint);
  if (hash.split("/")[0] === BUILDER_HASH) return builderScreen(entryPoint, hash);
  if (isSetupHash(entryPoint, hash)) return setupScreen(entryPoint, hash);
  if (hash === "#me") return accountScreen(entryPoint);
  const rel = hash.slice(1);
  const tool = findTools(entryPoint).find((candidate) => candidate.rel === rel);
  if (tool) return tool.screen(entryPoint);
  if (entryPoint._links?.[rel]) return actionScreen(entryPoint, rel);
  throw new Error("There is no such screen, or you may not use it");
}
