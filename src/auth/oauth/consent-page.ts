import { createHash } from "node:crypto";
import { html, raw } from "hono/html";
import type { Parameters } from "./client.ts";

const STYLE = `:root{color-scheme:light dark;font:16px/1.5 system-ui,sans-serif;background:light-dark(#f6f4ef,#14181b)}
main{max-width:22rem;margin:8vh auto;padding:1.5rem 2rem 2rem;border-radius:14px;background:light-dark(#fff,#1e2428);overflow-wrap:anywhere}
h1{font-size:1.3rem;line-height:1.3}label{display:block;margin-top:1rem;font-weight:600}[role=alert]{color:light-dark(#a4221b,#ff9d94)}
input,button{font:inherit;box-sizing:border-box;padding:.55rem .9rem;border:1px solid #888;border-radius:8px}input{width:100%;font-weight:400}
button{margin:1.4rem .5rem 0 0;cursor:pointer;background:none;color:inherit}button:first-of-type{background:#0b5d6b;border-color:#0b5d6b;color:#fff}`;

const SCOPE_DESCRIPTIONS: Record<string, string> = {
  read: "read what you can read",
  write: "change what you can change",
  admin: "manage accounts, if you can",
};

export interface Consent {
  client: string;
  scope: string;
  redirect: URL;
  /** The parameters of the authorisation request, which the form sends again. */
  hiddenFields: Parameters;
  username?: string | undefined;
  error?: string;
}

/** The password is asked for each time. With no session cookie, another site cannot forge the consent. */
export function consentPage(
  { client, scope, redirect, hiddenFields, username, error }: Consent,
  status = 200,
  extraHeaders: Record<string, string> = {},
): Response {
  const body = html`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>Log in</title><style>${raw(STYLE)}</style><main><h1>Let ${client} use your account?</h1>
<p>It could:</p><ul>${scope.split(" ").map((name) => html`<li>${SCOPE_DESCRIPTIONS[name]}`)}</ul>
<p>You will be sent back to <b>${redirect.host || redirect.protocol}</b>.</p>${error && html`<p role="alert">${error}</p>`}
<form method="post">${Object.entries(hiddenFields).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
<label>Username <input name="username" value="${username}" autocomplete="username" autocapitalize="none" required></label>
<label>Password <input name="password" type="password" autocomplete="current-password" required></label>
<button name="decision" value="allow">Log in and allow</button><button name="decision" value="deny" formnovalidate>Deny</button></form></main></html>`;
  const policy = `default-src 'none'; style-src 'sha256-${createHash("sha256").update(STYLE).digest("base64")}'; base-uri 'none'; frame-ancestors 'none'`;
  const headers = {
    ...extraHeaders,
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": policy,
    "cache-control": "no-store",
    "referrer-policy": "no-referrer",
  };
  return new Response(String(body), { status, headers });
}
