import type { Result, Router } from "hono/router";
import { TrieRouter } from "hono/router/trie-router";
import { Memo } from "../schema/memo.ts";

/**
 * Hono's trie router, which remembers its recent matches. Hono's default would first try its faster router
 * of regular expressions, and give that up, because it cannot have `/book/popular` beside `/book/:key`.
 */
export class MemoRouter<T> implements Router<T> {
  readonly name = "MemoRouter";
  readonly #trie = new TrieRouter<T>();
  readonly #matches = new Map<string, Memo<Result<T>>>();

  add(method: string, path: string, handler: T): void {
    this.#trie.add(method, path, handler);
    if (this.#matches.size > 0) this.#matches.clear();
  }

  match(method: string, path: string): Result<T> {
    if (method !== "GET" && method !== "POST") return this.#trie.match(method, path);
    if (!this.#matches.has(method)) this.#matches.set(method, new Memo(1024, 256));
    return (this.#matches.get(method) as Memo<Result<T>>).get(path, () => this.#trie.match(method, path));
  }
}
