/** Whether a script in a page made the request. A Basic or Digest challenge would then open the browser's login dialog. */
export function isFromScript({ headers }: Request): boolean {
  const destination = headers.get("sec-fetch-dest");
  const agent = headers.get("user-agent") ?? "";
  if (destination) return destination !== "document";
  // Node's fetch also sends Sec-Fetch-Mode, though it is no browser.
  const mode = /^(node|undici)/.test(agent) ? null : headers.get("sec-fetch-mode");
  if (mode) return mode !== "navigate";
  // Over plain HTTP a browser sends no Sec-Fetch headers, so other signs must do.
  return (
    headers.has("x-requested-with") ||
    headers.has("origin") ||
    (agent.startsWith("Mozilla/") && headers.has("referer") && !headers.get("accept")?.includes("text/html"))
  );
}
