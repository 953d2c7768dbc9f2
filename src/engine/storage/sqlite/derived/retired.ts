import { sql } from "drizzle-orm";

/**
 * The change log's name for a resource that guests no longer have, under which its records are gone. A
 * live resource's name there ends with its table's, so it never ends with a space.
 */
export const retiredName = (resource: string): string => `${resource} `;

/** Whether an entry of the log has such a name. */
export const IS_RETIRED = sql`substr(resource, -1) = ' '`;
