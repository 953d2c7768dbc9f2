import { join } from "node:path";
import { launch, ROOT, scratch } from "./processes.ts";
import { eventually } from "./suite.ts";

const NGINX = Bun.which("nginx", { PATH: `${process.env.PATH}:/usr/sbin` });
export const NEEDS_NGINX = NGINX ? "" : " (skipped: nginx is not installed)";

function freePort() {
  const probe = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  probe.stop();
  return probe.port;
}

/** Starts nginx before a server, with the manual's configuration for a shared cache. Only its addresses and folder differ. */
export async function nginx(upstream, edit = (text) => text) {
  const folder = scratch();
  const address = `127.0.0.1:${freePort()}`;
  const manual = await Bun.file(join(ROOT, "docs/operations.md")).text();
  const documented = /```nginx\n(proxy_cache_path[^`]+)```/
    .exec(manual)[1]
    .replace("/var/cache/nginx", folder)
    .replace("http://127.0.0.1:8080", upstream)
    .replace(/listen \S+;/, `listen ${address};`);
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  );
  await Bun.write(
    `${folder}/nginx.conf`,
    `daemon off; master_process off; pid ${folder}/pid; error_log stderr notice; events {}
    http { access_log off; ${temporary.join(" ")} ${edit(documented)} }`,
  );
  const { stop } = await launch([NGINX, "-e", "stderr", "-c", `${folder}/nginx.conf`], {
    ready: /(nginx\/[\d.]+)/,
  });
  const url = `http://${address}`;
  await eventually(() => fetch(`${url}/health`));
  return { url, stop };
}
