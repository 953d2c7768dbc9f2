import { promises as dns } from "node:dns";
import { Problem } from "../../index.ts";
import { IS_WORKER } from "../runtime.ts";
import { isAddress, isPublicAddress } from "./addresses.ts";

export interface OutgoingOptions {
  /** Allows loopback, private and link-local addresses, as `HALLWAY_PRIVATE_URLS=on` does. */
  privateUrls?: boolean | undefined;
  /** Gives a name's addresses, in place of the system's resolver. */
  resolve?: ((host: string) => Promise<string[]>) | undefined;
}

/** A URL that may not be called. */
export class RefusedUrl extends Problem {
  constructor(reason: string) {
    super("validation", reason, { members: { validation_messages: { url: { refusedUrl: reason } } } });
  }
}

const RESOLVE_MS = 3000;
const LOCAL_NAME = /(^|\.)localhost\.*$/;

async function resolveName(host: string): Promise<string[]> {
  if (!IS_WORKER) return (await dns.lookup(host, { all: true })).map(({ address }) => address);
  const answers = await Promise.allSettled([dns.resolve4(host), dns.resolve6(host)]);
  // A Worker's answer also lists the aliases on the way.
  return answers.flatMap((answer) => (answer.status === "fulfilled" ? answer.value : [])).filter(isAddress);
}

/** The addresses of a name, or none if it does not resolve in time. */
async function findAddresses(host: string, { resolve = resolveName }: OutgoingOptions): Promise<string[]> {
  const late = Promise.withResolvers<string[]>();
  const timer = setTimeout(() => late.resolve([]), RESOLVE_MS);
  const addresses = await Promise.race([resolve(host).catch(() => []), late.promise]);
  clearTimeout(timer);
  return addresses;
}

/**
 * Throws a 422 unless a URL may be called, and gives the addresses that were checked. A name that does not
 * resolve passes with none, since it is checked again at each call.
 */
export async function checkUrl(
  text: string,
  options: OutgoingOptions = {},
): Promise<{ url: URL; addresses: string[] }> {
  // The parser turns every other spelling of an address, such as 0x7f.1 or 2130706433, into the usual one.
  const url = URL.parse(text);
  if (url?.protocol !== "http:" && url?.protocol !== "https:")
    throw new RefusedUrl("The URL must start with http:// or https://");
  if (options.privateUrls) return { url, addresses: [] };
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const isLocalName = LOCAL_NAME.test(host);
  const addresses = isLocalName || isAddress(host) ? [host] : await findAddresses(host, options);
  if (!addresses.every(isPublicAddress))
    throw new RefusedUrl(
      `${url.hostname} leads to a loopback, private or link-local address. HALLWAY_PRIVATE_URLS=on allows those`,
    );
  return { url, addresses };
}
