import type { Server } from "bun";

/**
 * The address of a request's peer, which the rate limits go by.
 *
 * @example createApp({ apis: [library], database, address: peerAddress })
 */
export const peerAddress = (request: Request, server: unknown): string | undefined =>
  (server as Partial<Server<undefined>> | undefined)?.requestIP?.(request)?.address;
