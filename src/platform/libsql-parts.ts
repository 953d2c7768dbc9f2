import type { InArgs, ResultSet, Transaction } from "@libsql/client/web";

// A libSQL server refuses a reply of over 10 MB, which a feed, an import's read or a backup can reach.

export interface Query {
  sql: string;
  args: InArgs;
}

const FIRST_PART_ROWS = 1024;

export const isTooLarge = (error: unknown): boolean =>
  error instanceof Error && /RESPONSE_TOO_LARGE|response is too large/i.test(error.message);

/** Undefined if the reply is too large. */
const attempt = (transaction: Transaction, query: Query): Promise<ResultSet | undefined> =>
  transaction.execute(query).catch((error: unknown) => {
    if (!isTooLarge(error)) throw error;
    return undefined;
  });

/** Halves a part that is refused, and lets the next one grow again. */
async function partsOf(transaction: Transaction, query: Query): Promise<ResultSet[]> {
  const whole = await attempt(transaction, query);
  if (whole) return [whole];
  const parts: ResultSet[] = [];
  for (let offset = 0, limit = FIRST_PART_ROWS; ; ) {
    const page = { ...query, sql: `select * from (${query.sql}\n) limit ${limit} offset ${offset}` };
    const part = limit > 1 ? await attempt(transaction, page) : await transaction.execute(page);
    if (!part) {
      limit = Math.floor(limit / 2);
      continue;
    }
    parts.push(part);
    if (part.rows.length < limit) return parts;
    offset += limit;
    limit = Math.ceil(limit * 1.25);
  }
}

/** Each query's rows, in as many replies as they need. The transaction keeps them on one snapshot, and is closed after. */
export async function readInParts(transaction: Transaction, queries: Query[]): Promise<ResultSet[][]> {
  try {
    // The client gives up a transaction whose first statement fails.
    await transaction.execute("select 1");
    const results: ResultSet[][] = [];
    for (const query of queries) results.push(await partsOf(transaction, query));
    return results;
  } finally {
    transaction.close();
  }
}
