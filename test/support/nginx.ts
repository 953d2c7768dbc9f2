import { NGINX, nginxCommand } from "../../scripts/bench/nginx.ts";
import { launch, scratch } from "./processes.ts";
import { eventually } from "./suite.ts";

export const NEEDS_NGINX = NGINX ? "" : " (skipped: nginx is not installed)";

/** Starts nginx before a server, with the manual's configuration for a shared cache. */
export async function nginx(upstream, edit = undefined) {
  const probe = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  const { port } = probe;
  probe.stop();
  const command = await nginxCommand({ folder: scratch(), port, upstream, edit });
  const { stop } = await launch([...command, "-g", "error_log stderr notice;"], { ready: /(nginx\/[\d.]+)/ });
  const url = `http://127.0.0.1:${port}`;
  await eventually(() => fetch(`${url}/health`));
  return { url, stop };
}
