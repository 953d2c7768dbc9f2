import { toggleTheme } from "../../theme.ts";
import { templatesOf } from "./actions.ts";
import { send, session, setSession } from "./api.ts";
import { CONFERENCE_SCREENS } from "./conference.ts";
import { button, type Content, h, titled } from "./dom.ts";
import { type Link, type Resource, withQuery } from "./hal.ts";
import { go, hashOf } from "./navigation.ts";

const ACCOUNTS = ["user", "client", "key"];

export interface Item {
  label: string;
  hash: string;
  link?: Link;
}

/** The menu's groups, from the entry point's links. Someone who may write only their own records is shown just those. */
export function menuOf(entry: Resource): Record<string, Item[]> {
  const links = Object.entries(entry._links ?? {});
  const limited = links.some(([, { hints }]) => hints?.own);
  const resources = links.filter(([, { hints }]) => hints && (!limited || hints.may.length > 1));
  const item = ([, link]: [string, Link]): Item => ({
    label: titled(link.hints?.label ?? ""),
    hash: hashOf(
      withQuery(link.href, { editable: link.hints?.own && link.name === "collection" ? "true" : "" }),
    ),
    link,
  });
  const own = Object.entries(CONFERENCE_SCREENS)
    .filter(([rel]) => entry._links?.[rel] && entry._links.talk)
    .map(([rel, [label]]) => ({ label, hash: `#${rel}` }));
  const others = links.filter(
    ([rel]) =>
      !/^(oauth|me$)/.test(rel) &&
      !rel.includes(":") &&
      !own.some(({ hash }) => hash === `#${rel}`) &&
      templatesOf(entry, rel).length > 0,
  );
  return {
    Records: resources.filter(([rel]) => !ACCOUNTS.includes(rel)).map(item),
    Tools: limited
      ? []
      : [
          ...own,
          ...others.map(([rel]) => ({ label: titled(rel), hash: `#${rel}` })),
          { label: "Services", hash: "#services" },
        ],
    Access: resources.filter(([rel]) => ACCOUNTS.includes(rel)).map(item),
  };
}

async function logOut({ _links }: Resource): Promise<void> {
  const { refresh_token: token } = session() ?? {};
  const revoke = _links?.["oauth-revoke"]?.href;
  if (token && revoke) await send("POST", revoke, { token }).catch(() => {});
  setSession(undefined);
  go("#login");
}

export const pathOf = (hash: string): string => hash.replace(/^#(new:)?|\?.*/g, "");

export function sidebar(entry: Resource): HTMLElement {
  const here = `${pathOf(location.hash)}/`;
  const link = ({ label, hash }: Item): HTMLElement =>
    h("a", { href: hash, "aria-current": here.startsWith(`${pathOf(hash)}/`) && "page" }, label);
  const groups = Object.entries(menuOf(entry)).map(
    ([title, items]): Content => items.length > 0 && [h("h2", {}, title), items.map(link)],
  );
  const { me, schedule } = entry._links ?? {};
  const personal = [
    h("h2", {}, "You"),
    me && link({ label: "Your account", hash: "#me" }),
    schedule && h("a", { href: schedule.href }, "Public schedule"),
    button("Light or dark", toggleTheme),
    button("Log out", () => logOut(entry)),
  ];
  return h(
    "nav",
    { class: "side", "aria-label": "Console" },
    h(
      "details",
      { open: matchMedia("(min-width: 50.01rem)").matches },
      h("summary", {}, titled(String(entry.name))),
      groups,
      personal,
    ),
  );
}
