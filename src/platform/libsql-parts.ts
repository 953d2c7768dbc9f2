import type { InArgs, ResultSet, Transaction } from "@libsql/client/web";

// A libSQL server refuses a reply of over 10 MB, which a feed, an import's read or a backup can reach.

export interface Query {
  sql: string;
  args: InArgs;
}

const FIRST_PART_ROWS = 1024;

export const isTooLarge = (error: unknown): boolean =>
  error instanceof Error && /RESPONSE_TOO_LARGE|response is too large/i.test(error.message);

/** Resolves to undefined if the reply is too large. */
const executeIfFits = (transaction: Transaction, query: Query): Promise<ResultSet | undefined> =>
  transaction.execute(query).catch((error: unknown) => {
    if (!isTooLarge(error)) throw error;
    return undefined;
  });

/** Reads a query whole, or else in pages, whose size halves when refused and grows when accepted. */
async function readQuery(transaction: Transaction, query: Query): Promise<ResultSet[]> {
  const whole = await executeIfFits(transaction, query);
  if (whole) return [whole];
  const parts: ResultSet[] = [];
  for (let offset = 0, limit = FIRST_PART_ROWS; ; ) {
    const page = { ...query, sql: `select * from (${query.sql}\n) limit ${limit} offset ${offset}` };
    const part = limit > 1 ? await executeIfFits(transaction, page) : await transaction.execute(page);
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

/** Reads each query in as many replies as it needs, all from one snapshot, and closes the transaction. */
export async function readInParts(transaction: Transaction, queries: Query[]): Promise<ResultSet[][]> {
  try {
    // The client abandons a transaction whose first statement fails, so begin with one that cannot.
    await transaction.execute("select 1");
    const results: ResultSet[][] = [];
    for (const query of queries) results.push(await readQuery(transaction, query));
    return results;
  } finally {
    transaction.close();
  }
}
