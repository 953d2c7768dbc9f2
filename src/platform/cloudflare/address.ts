/**
 * The address of a request's client, which Cloudflare sets and a client cannot.
 *
 * @example createApp({ apis: [library], database: d1(env.DB), address: clientAddress })
 */
export const clientAddress = ({ headers }: Request): string | undefined =>
  headers.get("cf-connecting-ip") ?? undefined;
