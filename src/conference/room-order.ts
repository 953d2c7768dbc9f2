// The console's script uses this too, so it imports nothing.

export const LAST_POSITION = 1_000_000_000;

type Ordered = { id: number; position?: number | null } | null | undefined;

/** Orders rooms by position alone, so that whatever is in rooms with none keeps the order that it had. */
export const comparePositions = (a: Ordered, b: Ordered): number =>
  (a?.position ?? LAST_POSITION + 1) - (b?.position ?? LAST_POSITION + 1);

/** Orders rooms by position and then by id. Those with no position follow, and "no room" is last. */
export const compareRooms = (a: Ordered, b: Ordered): number =>
  comparePositions(a, b) || (a?.id ?? Number.MAX_SAFE_INTEGER) - (b?.id ?? Number.MAX_SAFE_INTEGER);
