// nginx as a shared cache, for the benchmark and the tests.
export const NGINX = Bun.which("nginx", { PATH: `${process.env.PATH}:/usr/sbin` });

interface NginxOptions {
  folder: string;
  port: number;
  upstream: string;
  edit?(configuration: string): string;
}

/** The command that runs nginx as one process, with the manual's configuration. Only its addresses and folder differ. */
export async function nginxCommand({
  folder,
  port,
  upstream,
  edit = String,
}: NginxOptions): Promise<string[]> {
  const manual = await Bun.file(`${import.meta.dir}/../../docs/operations.md`).text();
  const documented = /```nginx\n(proxy_cache_path[^`]+)```/.exec(manual)?.[1];
  if (!NGINX || !documented) throw new Error("This needs nginx, and its configuration in docs/operations.md");
  const local = documented
    .replace("/var/cache/nginx", folder)
    .replace("http://127.0.0.1:8080", upstream)
    .replace(/listen \S+;/, `listen 127.0.0.1:${port};`);
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  );
  await Bun.write(
    `${folder}/nginx.conf`,
    `daemon off; master_process off; pid ${folder}/pid; events {}
    http { access_log off; sendfile on; ${temporary.join(" ")} ${edit(local)} }`,
  );
  return [NGINX, "-e", "stderr", "-c", `${folder}/nginx.conf`];
}
