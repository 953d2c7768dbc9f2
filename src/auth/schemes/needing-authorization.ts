import type { Scheme } from "../../index.ts";

/** The promise is not enumerable, so that a user's copy of the scheme, with another `authenticate`, does not make it. */
export const needingAuthorization = (scheme: Scheme): Scheme =>
  Object.defineProperty(scheme, "needsAuthorization", { value: true });
