/** An error that `retryRead` tries again after, and that a client gets as a 503. The code is S3's. */
export const briefOutage = (message: string): Error =>
  Object.assign(new Error(message), { code: "ServiceUnavailable" });
