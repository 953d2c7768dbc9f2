import { lazily } from "../engine/schema/memo.ts";
import { pathSegment } from "../engine/schema/path-segment.ts";
import { toQueryString } from "./query-string.ts";
import { createSender, type Send } from "./send.ts";
import type { Client, ClientOptions, Key, Linked } from "./types.ts";

export { Problem } from "../engine/schema/problem.ts";
export type { Client, ClientOptions };

/** An entry point's link is named `record` when it leads to a singleton. */
interface Link {
  href: string;
  name?: string;
}

interface Page {
  _links?: Record<string, Link | undefined>;
  _embedded?: Record<string, unknown[]>;
}

function createResourceClient(send: Send, findLink: () => Promise<Link>): object {
  async function recordUrl(key: Key | undefined): Promise<string> {
    if (typeof key === "object" && key?._links?.self) return key._links.self.href;
    const { href, name } = await findLink();
    if (name === "record") return href;
    if (typeof key !== "string" && typeof key !== "number")
      throw new TypeError(`A key or a record of ${href} is needed`);
    return `${href}/${pathSegment(key)}`;
  }

  return {
    async *list(query?: string | object): AsyncIterableIterator<unknown> {
      let url: string | undefined = (await findLink()).href + toQueryString(query);
      while (url) {
        const page: Page = await send("GET", url);
        yield* Object.values(page._embedded ?? {}).flat();
        url = page._links?.next?.href;
      }
    },
    get: async (key?: Key, query?: object) => send("GET", (await recordUrl(key)) + toQueryString(query)),
    create: async (values: object) => send("POST", (await findLink()).href, values),
    async update(...args: [key: Key, values: object] | [values: object]): Promise<unknown> {
      const [key, values] = args.length === 2 ? args : [undefined, ...args];
      return send("PATCH", await recordUrl(key), values);
    },
    delete: async (key: Key) => send("DELETE", await recordUrl(key)),
    related(record: Linked, relation: string): object {
      const link = record._links[relation];
      if (!link) throw new Error(`${record._links.self.href} has no link "${relation}"`);
      return createResourceClient(send, async () => link);
    },
  };
}

/**
 * A client for the API whose entry point is at `url`. Import the API with `import type`, so that no
 * server code is bundled. The types are those of the declaration, without the differences in `versions`.
 *
 * @example
 * const client = createClient<typeof shop>("https://shop.example.org", { token });
 * const order = await client.order.create({ note: "Two teas" });
 * for await (const { note } of client.order.list({ sort: "-id" })) console.log(note);
 */
export function createClient<Api = unknown>(url: string | URL, options: ClientOptions = {}): Client<Api> {
  const send = createSender(options);
  const readLinks = async (): Promise<Map<string, Link>> =>
    new Map(Object.entries((await send<{ _links: Record<string, Link> }>("GET", String(url)))._links));
  let links = lazily(readLinks);

  async function findLink(name: string): Promise<Link> {
    const known = (await links()).get(name);
    if (known) return known;
    // The entry point lists only what the caller may use, and the token may have changed since it was read.
    links = lazily(readLinks);
    const current = await links();
    const href = `${current.get("self")?.href.replace(/\/$/, "")}/${pathSegment(name)}`;
    if (current.has(name)) return current.get(name) as Link;
    if ([...current.values()].some((link) => link.href === href))
      throw new Error(`The API offers no resource "${name}"`);
    // Asking at the usual path lets the server say why not, with a 401, 403 or 404.
    return { href };
  }

  return new Proxy({} as Client<Api>, {
    // `await` looks for `then`, and must not find it.
    get: (_target, name) =>
      typeof name === "string" && name !== "then"
        ? createResourceClient(send, () => findLink(name))
        : undefined,
  });
}
