// `checkUrl` connects to nothing, and its resolver is a stub here. Every call goes to this file's own servers.
import { afterAll, expect, test } from "bun:test";
import { BlockList } from "node:net";
import { isPublicAddress } from "../../src/plugins/outgoing/addresses.ts";
import { fetchPinned } from "../../src/plugins/outgoing/fetch.ts";
import { checkedFetch, checkUrl } from "../../src/plugins/outgoing/index.ts";
import { run, scratch } from "../support/processes.ts";

const PUBLIC = "203.0.113.7";
const isRefused = (url, addresses = [PUBLIC]) =>
  checkUrl(url, { resolve: async () => addresses }).then(
    () => false,
    ({ status }) => status === 422,
  );

test("every spelling of a local address is refused", async () => {
  const hosts =
    `127.0.0.1 127.1 127.0.0.1. 0177.0.0.1 0x7f000001 2130706433 %31%32%37.0.0.1 ①②⑦.0.0.1 0 localhost
    LOCALHOST. a.localhost example.org@127.0.0.1 10.1.2.3 172.31.255.255 192.168.0.1 169.254.1.1 100.64.0.1 224.0.0.1 [::] [::1]
    [0:0:0:0:0:0:0:1] [::127.0.0.1] [::ffff:127.0.0.1] [::ffff:a00:1] [64:ff9b::10.0.0.1] [64:ff9b:1::1] [2002:7f00:1::]
    [fe80::1] [fec0::1] [fd12::1] [ff02::1]`.split(/\s+/);
  for (const host of hosts) expect(await isRefused(`http://${host}/`), host).toBe(true);
  for (const url of ["file:///feed.xml", "ftp://example.org/", "example.org", "data:,a"])
    expect(await isRefused(url), url).toBe(true);
  for (const host of [
    PUBLIC,
    "172.32.0.1",
    "[2001:db8::1]",
    `[::ffff:${PUBLIC}]`,
    `[64:ff9b::${PUBLIC}]`,
    "example.org",
  ])
    expect(await isRefused(`https://${host}/`), host).toBe(false);
});

test("a name is refused if any of its addresses is local", async () => {
  for (const address of ["127.0.0.1", "::1", "::ffff:192.168.1.1", "fe80::1%eth0"])
    expect(await isRefused("https://example.org/", [PUBLIC, address]), address).toBe(true);
});

test("the ranges agree with the runtime's own BlockList", () => {
  const local = new BlockList();
  const ranges = "0.0/8 10.0/8 100.64/10 127.0/8 169.254/16 172.16/12 192.0/24 192.168/16 198.18/15 224.0/3";
  for (const [start, length] of ranges.split(" ").map((range) => range.split("/")))
    local.addSubnet(`${start}.0.0`, Number(length));
  const addresses = Array.from({ length: 2 ** 16 }, (_, n) => `${n >> 8}.${n & 255}.${n % 3}.${n % 251}`);
  expect(addresses.filter((address) => isPublicAddress(address) === local.check(address))).toEqual([]);
});

function answer(request) {
  const { pathname, searchParams } = new URL(request.url);
  if (pathname === "/to") return Response.redirect(searchParams.get("url") ?? "/to");
  if (pathname === "/never") return new Promise(() => {});
  if (pathname === "/packed")
    return new Response(Bun.gzipSync(new Uint8Array(100_000)), { headers: { "content-encoding": "gzip" } });
  return Response.json(Object.fromEntries(request.headers));
}
const serve = (options = {}) => Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: answer, ...options });
const [own, other] = [serve(), serve()];
afterAll(() => void [own, other].map((server) => server.stop(true)));
const call = (url, options = {}) =>
  checkedFetch(String(url), {
    privateUrls: true,
    timeoutMs: 60_000,
    maxBytes: 1000,
    redirects: 3,
    ...options,
  });
const headersSeen = async (url) => JSON.parse(Buffer.from((await call(url)).body).toString());

test("a call is bounded in time, size and redirects", async () => {
  await expect(call(`${own.url}never`, { timeoutMs: 20 })).rejects.toThrow("no whole reply");
  await expect(call(`${own.url}packed`)).rejects.toThrow("larger than 1000 bytes");
  expect((await call(`${own.url}packed`, { truncate: true })).body).toHaveLength(1000);
  await expect(call(`${own.url}to`)).rejects.toThrow("more than 3 times");
  expect((await call(`${own.url}to`, { redirects: 0 })).status).toBe(302);
  await expect(call(`${own.url}to?url=data:,a`)).rejects.toThrow("A redirect was not followed");
});

test("a URL's password follows no redirect to another origin", async () => {
  const start = `http://me:p%40ss@127.0.0.1:${own.port}/to?url=`;
  expect((await headersSeen(`${start}/`)).authorization).toBe(`Basic ${btoa("me:p@ss")}`);
  expect((await headersSeen(start + other.url)).authorization).toBeUndefined();
});

test("a name without addresses is not called", async () => {
  const options = { privateUrls: false, resolve: async () => [] };
  await expect(call(`http://localhost.test:${own.port}/`, options)).rejects.toThrow("could not be resolved");
});

test("the checked address is connected to, under the URL's name", async () => {
  const reply = await fetchPinned(new URL(`http://pinned.test:${own.port}/`), ["127.0.0.1"], {});
  expect((await reply.json()).host).toBe(`pinned.test:${own.port}`);
});

test.skipIf(!Bun.which("openssl"))("the certificate must be the name's, and not the address's", async () => {
  const [key, cert] = [`${scratch()}/key.pem`, `${scratch()}/cert.pem`];
  const request =
    "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=pinned.test";
  await run([
    ...request.split(" "),
    "-addext",
    "subjectAltName=DNS:pinned.test,IP:127.0.0.1",
    "-keyout",
    key,
    "-out",
    cert,
  ]);
  using secure = serve({ tls: { key: Bun.file(key), cert: Bun.file(cert) } });
  // Only a new process can be told to trust the certificate.
  const script = `import { fetchPinned } from "${import.meta.dir}/../../src/plugins/outgoing/fetch.ts";
    for (const name of ["pinned.test", "other.test"])
      console.log(await fetchPinned(new URL("https://" + name + ":${secure.port}"), ["127.0.0.1"], {}).then((r) => r.statusText, (e) => e.code));`;
  const { out } = await run([process.execPath, "--eval", script], { env: { NODE_EXTRA_CA_CERTS: cert } });
  expect(out).toBe("OK\nERR_TLS_CERT_ALTNAME_INVALID\n");
});
