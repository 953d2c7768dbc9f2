import type { Condition, Order } from "../schema/conditions.ts";
import { MAX_PAGE_SIZE } from "../schema/declaration-checks.ts";

/** A parsed query string, whichever syntax it used. Its names are checked and its values are typed. */
export interface Query {
  where: Condition[];
  search: string | undefined;
  /** An ISO time in UTC. */
  since: string | undefined;
  /** Only the records that the caller may change. */
  editable: boolean;
  sort: Order[];
  page: number;
  pageSize: number;
  /** Set for a cursor page; empty for the first. */
  after: string | undefined;
  zoom: string[];
  fields: string[] | undefined;
  /** The languages to show text in, the best first. */
  languages: string[] | undefined;
}

export const LIMITS = {
  pageSize: MAX_PAGE_SIZE,
  conditions: 20,
  values: 1000,
  sorts: 5,
  /** D1 refuses a longer pattern, so every runtime does. */
  likeBytes: 50,
  embedded: 20_000,
};

/** The longest cursor that a link carries. Servers and proxies refuse long URLs. */
export const CURSOR_LENGTH = 4000;

export const DEFAULT_PAGE_SIZE = 25;
