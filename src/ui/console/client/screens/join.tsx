/** @jsxImportSource hono/jsx/dom */
import type { Child } from "hono/jsx/dom";
import { sendAsGuest } from "../api.ts";
import { Heading } from "../components/heading.tsx";
import { ErrorNotice, Notice } from "../components/notice.tsx";
import { linkHref, type Members, pluginHref, type Resource } from "../hal.ts";
import { API_ROOT, getSession, type Tokens } from "../session.ts";
import { LoginField, LoginForm, logInWithPassword } from "./login.tsx";

const JOIN_HASH = "#join";
const STORAGE_KEY = `hallway invitation ${API_ROOT}`;

export const isJoinHash = (hash: string): boolean =>
  hash.startsWith(`${JOIN_HASH}=`) || (hash === JOIN_HASH && sessionStorage.getItem(STORAGE_KEY) !== null);

/** Moves the token out of the address bar and the tab's history, to where it still outlasts a reload. */
function takeToken(hash: string): string {
  if (hash !== JOIN_HASH) sessionStorage.setItem(STORAGE_KEY, hash.slice(JOIN_HASH.length + 1));
  history.replaceState(history.state, "", JOIN_HASH);
  return sessionStorage.getItem(STORAGE_KEY) ?? "";
}

async function join(entryPoint: Resource, token: string, { username, password }: Members): Promise<Tokens> {
  const { body } = await sendAsGuest("POST", pluginHref(entryPoint, "join"), { token, username, password });
  sessionStorage.removeItem(STORAGE_KEY);
  const tokens = await logInWithPassword(linkHref(entryPoint, "oauth"), {
    username: body.username,
    password,
  }).catch((error: Error) => {
    throw new Error(`Your account is made, but logging in failed. ${error.message}`);
  });
  const earlier = getSession()?.refresh_token;
  // The new login takes the place of the earlier one here, whether or not the server hears of that.
  if (earlier)
    await sendAsGuest("POST", linkHref(entryPoint, "oauth-revoke"), { token: earlier }).catch(() => {});
  return tokens;
}

async function loadForm(token: string): Promise<Child> {
  const { body: entryPoint } = await sendAsGuest("GET", API_ROOT);
  const href = pluginHref(entryPoint, "join");
  if (!href) throw new Error("This server has no invitations");
  const { name, role } = (await sendAsGuest("POST", `${href}/check`, { token })).body;
  return (
    <>
      <Heading title={name ? `Welcome, ${name}` : "Welcome"} />
      <p class="soft">{`You are invited as ${role}. Choose a username, and a password of 8 characters or more.`}</p>
      {getSession() && (
        <Notice kind="warning">This browser is logged in already. Joining ends that login.</Notice>
      )}
      <LoginForm
        submitLabel="Create my account"
        nextHash=""
        logIn={(values) => join(entryPoint, token, values)}
      >
        <LoginField label="Username" name="username" autocomplete="username" autocapitalize="none" />
        <LoginField label="Password" name="password" type="password" autocomplete="new-password" />
      </LoginForm>
    </>
  );
}

/** Where an invitation's link leads. */
export async function joinScreen(hash: string): Promise<Child> {
  const content = await loadForm(takeToken(hash)).catch((error: unknown) => (
    <>
      <Heading title="Your invitation" />
      <ErrorNotice error={error} />
    </>
  ));
  return (
    <>
      {content}
      <p class="soft">
        Have an account already? <a href="#login">Log in</a>
      </p>
    </>
  );
}
