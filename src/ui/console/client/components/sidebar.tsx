/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { toggleTheme } from "../../../theme.ts";
import { send } from "../api.ts";
import { linkHref, type Resource } from "../hal.ts";
import { formatName } from "../labels.ts";
import { buildMenu, type MenuItem } from "../menu.ts";
import { confirmLeaving, navigate, toPath } from "../router.ts";
import { getSession, setSession } from "../session.ts";

async function logOut(entryPoint: Resource): Promise<void> {
  if (!confirmLeaving()) return;
  const token = getSession()?.refresh_token;
  const revoke = linkHref(entryPoint, "oauth-revoke");
  // Logging out has to work when the server cannot be reached, too.
  if (token && revoke) await send("POST", revoke, { token }).catch(() => {});
  setSession(undefined);
  navigate("#login");
}

export const Sidebar: FC<{ entryPoint: Resource; hash: string }> = ({ entryPoint, hash }) => {
  const { me, schedule } = entryPoint._links ?? {};
  const groups = Object.entries(buildMenu(entryPoint)).filter(([, items]) => items.length > 0);
  const renderLink = (item: MenuItem): Child => {
    const isCurrent = `${toPath(hash)}/`.startsWith(`${toPath(item.hash)}/`);
    return (
      <a href={item.hash} aria-current={isCurrent ? "page" : undefined}>
        {item.label}
      </a>
    );
  };
  return (
    <nav class="side" aria-label="Console">
      <details open={matchMedia("(min-width: 50.01rem)").matches}>
        <summary>{formatName(String(entryPoint.name))}</summary>
        {groups.map(([title, items]) => (
          <>
            <h2>{title}</h2>
            {items.map(renderLink)}
          </>
        ))}
        <h2>You</h2>
        {me && renderLink({ label: "Your account", hash: "#me" })}
        {schedule && <a href={schedule.href}>Public schedule</a>}
        <button type="button" onClick={toggleTheme}>
          Light or dark
        </button>
        <button type="button" onClick={() => logOut(entryPoint)}>
          Log out
        </button>
      </details>
    </nav>
  );
};
