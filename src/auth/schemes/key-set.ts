import type { JSONWebKeySet, JWK } from "jose";
import { Problem } from "../../index.ts";

const MAX_AGE_MS = 10 * 60_000;
/** A token with an unknown key causes a fetch, but no more often than this, since anyone can send one. */
const RETRY_MS = 10_000;
const TIMEOUT_MS = 5000;

async function fetchKeys(url: string): Promise<JWK[]> {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  const { keys } = (await response.json()) as JSONWebKeySet;
  if (!Array.isArray(keys)) throw new Error(`${url} is not a JSON Web Key Set`);
  return keys.filter((key) => typeof key?.kty === "string");
}

/**
 * An issuer's public keys. Unlike jose's remote set, it shares one fetch between requests on Workers
 * too, and keeps the last keys while the issuer is down.
 */
export class KeySet {
  readonly #url: string;
  #keys: JWK[] | undefined;
  #failure: unknown;
  #triedAt = Number.NEGATIVE_INFINITY;
  #fetching: Promise<void> | undefined;

  constructor(url: string) {
    this.#url = url;
  }

  /** The keys to check a token with. */
  current(): Promise<JWK[]> {
    return this.#noOlderThan(this.#keys ? MAX_AGE_MS : 0);
  }

  /** The keys to try when none of the current ones signed a token, since the issuer may have rotated them. */
  refreshed(): Promise<JWK[]> {
    return this.#noOlderThan(RETRY_MS);
  }

  async #noOlderThan(age: number): Promise<JWK[]> {
    if (Date.now() - this.#triedAt >= age) await this.#sharedFetch();
    if (this.#keys) return this.#keys;
    throw new Problem("unavailable", "The issuer's keys cannot be fetched", {
      cause: this.#failure,
      headers: { "retry-after": "10" },
    });
  }

  /** On a Worker a fetch dies with the request that began it, so each request waits by its own timer. */
  async #sharedFetch(): Promise<void> {
    this.#fetching ??= this.#fetch();
    const fetching = this.#fetching;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const timeout = new Promise((resolve) => {
      timer = setTimeout(resolve, TIMEOUT_MS + 500);
    });
    await Promise.race([fetching, timeout]);
    clearTimeout(timer);
    if (this.#fetching === fetching) this.#fetching = undefined;
  }

  async #fetch(): Promise<void> {
    try {
      this.#keys = await fetchKeys(this.#url);
    } catch (error) {
      this.#failure = error;
    }
    this.#triedAt = Date.now();
  }
}
