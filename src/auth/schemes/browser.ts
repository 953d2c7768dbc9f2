/** Whether a script in a page made the request. A Basic or Digest challenge would then raise a pop-up. */
export function isFromScript({ headers }: Request): boolean {
  const destination = headers.get("sec-fetch-dest");
  const agent = headers.get("user-agent") ?? "";
  if (destination) return destination !== "document";
  // Node's fetch gives a mode too. Over plain HTTP a browser gives none.
  const mode = /^(node|undici)/.test(agent) ? null : headers.get("sec-fetch-mode");
  if (mode) return mode !== "navigate";
  return (
    headers.has("x-requested-with") ||
    headers.has("origin") ||
    (agent.startsWith("Mozilla/") && headers.has("referer") && !headers.get("accept")?.includes("text/html"))
  );
}
