import { type Action, action, anyone, type Context } from "../index.ts";

/** A page's security headers. Unless overridden, they forbid other hosts, inline scripts and styles, and framing. */
export function pageHeaders(overrides: Record<string, string> = {}): Record<string, string> {
  const sameOrigin = Object.fromEntries(
    ["script-src", "style-src", "connect-src", "img-src", "form-action"].map((name) => [name, "'self'"]),
  );
  const policy = {
    "default-src": "'none'",
    ...sameOrigin,
    "base-uri": "'none'",
    "frame-ancestors": "'none'",
    ...overrides,
  };
  return {
    "content-security-policy": Object.entries(policy)
      .map((pair) => pair.join(" "))
      .join("; "),
    "referrer-policy": "same-origin",
  };
}

const MEDIA_TYPES: Record<string, string> = { js: "text/javascript", css: "text/css", svg: "image/svg+xml" };

/** A script, stylesheet or icon from the bundle, loaded when it is first asked for. */
export const asset = (path: string, load: (context: Context) => string | Promise<string>): Action =>
  action({
    name: path,
    path,
    listed: false,
    authenticate: false,
    get: {
      summary: "Read an asset",
      access: anyone,
      produces: [MEDIA_TYPES[path.split(".").at(-1) as string] as string],
      parameters: "any",
      cache: true,
      handle: load,
    },
  });

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="7" fill="#0b5d6b"/><path d="M10 26V14a6 6 0 0 1 12 0v12z" fill="#f7f5f0"/></svg>`;

/** A page's icon, and its script as `bun run assets` built it. */
export const bundleAssets = (folder: string, name: "schedule" | "console"): Action[] => [
  asset(`${folder}/icon.svg`, () => ICON),
  asset(`${folder}/script.js`, async () => (await import("./built.ts")).scripts[name]),
];
