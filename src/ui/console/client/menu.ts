import { ACCESS_RELS, findTemplates, type Link, type Resource, withQuery } from "./hal.ts";
import { formatName } from "./labels.ts";
import { toHash } from "./router.ts";
import { BUILDER_HASH, FIRST_SERVICE_HASH } from "./screens/builder/workspace.ts";
import { findPluginTools, findTools } from "./screens/tools.ts";

export interface MenuItem {
  label: string;
  hash: string;
}

/** The groups in order, each with its items' labels in order. Items that are not named go to Records or Tools. */
const PLAIN_GROUPS: Record<string, string[]> = {
  Records: [],
  Tools: [],
  Access: ["Users", "Invitations", "Clients", "Keys"],
};

const CONFERENCE_GROUPS: Record<string, string[]> = {
  Programme: ["Talks", "Speakers", "Rooms", "Schedule", "Conflicts"],
  Records: [],
  Audience: ["Releases", "Publish", "Ratings"],
  Manage: ["Conference", "Look", "Import", "Sources", "History", "Users", "Invitations"],
  Tools: [],
  Developers: ["Builder", "Services", "Webhooks", "Clients", "Keys"],
};

/** The conference's actions that are for programs, or that a screen of its own sends. */
const CONFERENCE_ACTIONS = ["timezone", "release-plan"];

const isConference = ({ _links = {} }: Resource): boolean => Boolean(_links.talk && _links.conference);

function buildResourceItem([, { href, name, hints }]: [string, Link]): MenuItem {
  const editable = hints?.own && name === "collection" ? "true" : undefined;
  return { label: formatName(hints?.label ?? ""), hash: toHash(withQuery(href, { editable })) };
}

const hasPluginScreen = (entryPoint: Resource, { href }: Link): boolean =>
  findPluginTools(entryPoint).some(({ hash }) => `${toHash(href ?? "")}/`.startsWith(`${hash}/`));

/** The tools that have a screen of their own, and then every other action that has a form. */
function buildToolItems(entryPoint: Resource): MenuItem[] {
  const tools = findTools(entryPoint);
  const actions = Object.entries(entryPoint._links ?? {}).filter(([rel, link]) => {
    const isShownElsewhere = /^oauth|^me$|^definition$|:/.test(rel) || tools.some((tool) => tool.rel === rel);
    if (isConference(entryPoint) && CONFERENCE_ACTIONS.includes(rel)) return false;
    return (
      !isShownElsewhere && !hasPluginScreen(entryPoint, link) && findTemplates(entryPoint, rel).length > 0
    );
  });
  return [
    ...tools.map(({ rel, label }) => ({ label, hash: `#${rel}` })),
    ...findPluginTools(entryPoint),
    ...actions.map(([rel]) => ({ label: formatName(rel), hash: `#${rel}` })),
    ...(entryPoint._links?.definition ? [{ label: "Builder", hash: BUILDER_HASH }] : []),
    { label: "Services", hash: "#services" },
  ];
}

/** The menu's groups by title. Someone who may write only their own records is shown just those. */
export function buildMenu(entryPoint: Resource): Record<string, MenuItem[]> {
  const links = Object.entries(entryPoint._links ?? {}).filter(
    ([rel, link]) =>
      !hasPluginScreen(entryPoint, link) && !findTools(entryPoint).some((tool) => tool.rel === rel),
  );
  const isLimited = links.some(([, { hints }]) => hints?.own);
  const resources = links.filter(([, { hints }]) => hints && (!isLimited || hints.may.length > 1));
  const records = resources.filter(([rel]) => !ACCESS_RELS.includes(rel)).map(buildResourceItem);
  const access = resources.filter(([rel]) => ACCESS_RELS.includes(rel)).map(buildResourceItem);
  const tools = isLimited ? [] : buildToolItems(entryPoint);
  const layout = isConference(entryPoint) ? CONFERENCE_GROUPS : PLAIN_GROUPS;
  const placeable = [...(isConference(entryPoint) ? records : []), ...access, ...tools];
  const menu = Object.fromEntries(
    Object.entries(layout).map(([title, labels]) => [
      title,
      labels.flatMap((label) => placeable.filter((item) => item.label === label)),
    ]),
  );
  const isLeft = (item: MenuItem): boolean => !Object.values(menu).flat().includes(item);
  return { ...menu, Records: records.filter(isLeft), Tools: [...access, ...tools].filter(isLeft) };
}

export const listMenuItems = (entryPoint: Resource): MenuItem[] =>
  Object.values(buildMenu(entryPoint)).flat();

/** The screen after logging in. An API that has no records yet leads an admin to making a service. */
export function findHome(entryPoint: Resource): string {
  const isBlank =
    entryPoint._links?.definition && !isConference(entryPoint) && buildMenu(entryPoint).Records?.length === 0;
  return isBlank ? FIRST_SERVICE_HASH : (listMenuItems(entryPoint)[0]?.hash ?? "#services");
}
