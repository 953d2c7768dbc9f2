/** A temporary failure: `retryRead` retries it, and a client gets a 503. It borrows S3's error code. */
export const briefOutage = (message: string): Error =>
  Object.assign(new Error(message), { code: "ServiceUnavailable" });
