// The console's script uses this too, so it imports nothing.

export const LAST_POSITION = 1_000_000_000;

type Ordered = { id: number; position?: number | null } | null | undefined;

const rank = (room: Ordered): number => (room ? (room.position ?? LAST_POSITION + 1) : LAST_POSITION + 2);

/** Orders rooms by position and then by id. Those with no position follow, and "no room" is last. */
export const compareRooms = (a: Ordered, b: Ordered): number =>
  rank(a) - rank(b) || (a?.id ?? 0) - (b?.id ?? 0);
