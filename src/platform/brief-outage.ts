import { findOutage } from "../engine/storage/outages.ts";

/** A temporary failure: `retryRead` retries it, and a client gets a 503. It borrows S3's error code. */
export const briefOutage = (message: string): Error =>
  Object.assign(new Error(message), { code: "ServiceUnavailable" });

const PAUSES_MS = [50, 200];

/** Repeats a read through a brief outage. Never pass a write: one whose reply was lost may have been stored. */
export async function retryRead<T>(read: () => Promise<T>): Promise<T> {
  for (const pause of PAUSES_MS) {
    try {
      return await read();
    } catch (error) {
      if (!findOutage(error)?.brief) throw error;
      await new Promise((resolve) => setTimeout(resolve, pause * (1 + Math.random())));
    }
  }
  return read();
}
