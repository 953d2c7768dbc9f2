/** A Worker has no timer outside a request, and cannot choose the address that it connects to. */
export const IS_WORKER = globalThis.navigator?.userAgent === "Cloudflare-Workers";
