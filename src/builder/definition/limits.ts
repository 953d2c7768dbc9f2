// The console may import this file, so it imports nothing.

export const LIMITS = {
  /** The document as JSON, without white space. */
  bytes: 512 * 1024,
  services: 50,
  /** In one service or object. D1 allows 100 columns and 100 parameters, and the server needs some of each. */
  fields: 80,
  /** In a connected table, which is not in D1. */
  columns: 2000,
  /** Objects within objects. */
  nesting: 4,
  /** A choice's values. */
  values: 500,
  roles: 30,
  /** The highest version. Every service is resolved once for each. */
  version: 20,
  /** These three count characters. */
  name: 50,
  description: 2000,
  pattern: 500,
  /** A compiled pattern's instructions. A match takes at most this many steps for each character. */
  patternSteps: 2000,
  /** Those instructions times the length of a text. A longer text is taken not to match. */
  matchSteps: 20_000_000,
  /** The same, summed over all the texts of one request. */
  requestMatchSteps: 100_000_000,
  /** The most that `max_bytes` may allow. */
  fileBytes: 100 * 1024 * 1024,
} as const;
