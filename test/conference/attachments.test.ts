import { afterAll, beforeAll, beforeEach, describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { expectProblem, expectStatus, faultsOf, form, PDF, PNG } from "../support/client.ts";
import { scratch, wranglerDev } from "../support/processes.ts";
import { eventually, RUNTIMES, suite } from "../support/suite.ts";

const MIB = 2 ** 20;
const PATH = "/talk/1/attachments";
const bytes = (text) => Uint8Array.from(text, (letter) => letter.charCodeAt(0));

function cases({ server, guest, admin, target }, files = () => server.storedFiles()) {
  // Files outlive the rows that are put back after each test, so each counts its own.
  let earlier;
  beforeEach(async () => {
    earlier = await files();
  });
  const stored = (count) => eventually(async () => expect((await files()) - earlier).toBe(count));
  beforeAll(() => admin.create("/v2/talk", { title: "T" }));

  test("a file comes as a part or raw, and is downloaded whole or by range", async () => {
    const made = await admin.create(PATH, form({ title: "Slides", file: new File([PDF], "slides.pdf") }));
    expect(made).toMatchObject({
      title: "Slides",
      talk: 1,
      file: { type: "application/pdf", size: PDF.length, name: "slides.pdf" },
    });
    expect(await admin.create(`${PATH}?title=Raw&filename=a.png`, PNG)).toMatchObject({
      title: "Raw",
      file: { type: "image/png", name: "a.png" },
    });
    const { href } = made._links.download;
    const whole = await guest.get(href);
    expect([whole.bytes, whole.headers.get("accept-ranges")]).toEqual([PDF, "bytes"]);
    for (const [range, start, end] of [
      ["1-3", 1, 4],
      ["5-", 5, PDF.length],
      ["-4", PDF.length - 4, PDF.length],
      ["0-9999", 0, PDF.length],
    ]) {
      const part = expectStatus(await guest.get(href, { range: `bytes=${range}` }), 206);
      expect([part.bytes, part.headers.get("content-range")]).toEqual([
        PDF.slice(start, end),
        `bytes ${start}-${end - 1}/${PDF.length}`,
      ]);
    }
    expectProblem(await guest.get(href, { range: "bytes=999-" }), 416);
    expect(
      expectStatus(await guest.get(href, { range: "bytes=1-3", "if-range": '"old"' }), 200).bytes,
    ).toEqual(PDF);
    expectStatus(await guest.get(href, { "if-none-match": whole.headers.get("etag") }), 304);
    expect((await guest.send("HEAD", href)).headers.get("content-length")).toBe(String(PDF.length));
  });

  test.each([
    ["page.html", "<!doctype html><script>alert(1)</script>", "text/plain"],
    ["image.svg", '<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>', "text/plain"],
    [
      "deck.pptx",
      "PK\x03\x04 and more",
      "application/vnd.openxmlformats-officedocument.presentationml.presentation",
    ],
    ["code.exe", "PK\x03\x04 and more", "application/zip"],
    ['../na"ï\r\nve; 日本\u202e.txt', "Notes", "text/plain"],
  ])("%j is served as a download that cannot run", async (name, content, type) => {
    const made = await admin.create(`${PATH}?filename=${encodeURIComponent(name)}`, bytes(content));
    const { headers, type: served } = await guest.get(made._links.download.href);
    expect([served, headers.get("x-content-type-options")]).toEqual([type, "nosniff"]);
    expect(headers.get("content-security-policy")).toContain("sandbox");
    const [, encoded] = /^attachment; filename="[\w .]+"; filename\*=UTF-8''([\w%.]+)$/.exec(
      headers.get("content-disposition"),
    );
    expect(decodeURIComponent(encoded)).toBe(name.replace(/^\.\.\/|[\r\n\u202e]/g, ""));
    expectStatus(await admin.delete(made._links.self.href), 204);
  });

  test("a program, or no file at all, is refused", async () => {
    expect(faultsOf(await admin.post(PATH, bytes("\x7fELF\x02\x01\x01\0\0")))).toEqual([
      "file fileMimeTypeFalse",
    ]);
    expect(faultsOf(await admin.post(PATH, form({ title: "Nothing" })))).toEqual(["file isEmpty"]);
    await stored(0);
  });

  test("an upload that breaks off leaves nothing", async () => {
    const socket = connect(Number(new URL(server.url).port), "127.0.0.1");
    socket.write(
      `POST ${PATH} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: ${admin.headers.authorization}\r\nContent-Length: ${MIB}\r\n\r\n%PDF-${"x".repeat(200_000)}`,
    );
    await Bun.sleep(300);
    socket.destroy();
    await Bun.sleep(300);
    await stored(0);
    expect(await guest.list(PATH)).toEqual([]);
  });

  test("50 MiB goes up and comes down, and one byte more is refused", async () => {
    const big = new Uint8Array(50 * MIB + 1).fill(7);
    big.set(PDF);
    const memory = (name) =>
      Number(new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync(`/proc/${server.pid}/status`, "utf8"))[1]) *
      1024;
    const measured = target === "bun" && process.platform === "linux";
    if (measured) await Bun.write(`/proc/${server.pid}/clear_refs`, "5");
    const before = measured && memory("VmRSS");
    const made = await admin.create(PATH, big.subarray(0, -1));
    expect(Bun.hash((await guest.get(made._links.download.href)).bytes)).toBe(Bun.hash(big.subarray(0, -1)));
    if (measured) expect(memory("VmHWM") - before).toBeLessThan(50 * MIB);
    expectProblem(await admin.post(PATH, big), 413, /50 MiB/);
    await stored(1);
  });

  test("files are hidden with their talk, and go when it goes", async () => {
    await admin.create(PATH, PDF);
    const other = await admin.create("/v2/talk", { title: "Other" });
    expectProblem(await guest.get(`/talk/${other.id}/attachments/1/download`), 404);
    expectProblem(await admin.delete(`/talk/${other.id}/attachments/1`), 404);
    await admin.patch("/talk/1", { status: "draft" });
    for (const path of [PATH, `${PATH}/1`, `${PATH}/1/download`]) expectProblem(await guest.get(path), 404);
    expectStatus(await admin.get(`${PATH}/1/download`), 200);
    await admin.delete("/talk/1");
    await stored(0);
  });
}

// The history would keep the files that go.
const NO_HISTORY = { HALLWAY_HISTORY_DAYS: "0" };

suite("attachments", { env: NO_HISTORY }, (context) => cases(context));

describe.if(RUNTIMES.length === 2)("with R2 as an S3 store", () => {
  const folder = scratch();
  const env = {
    ...NO_HISTORY,
    HALLWAY_S3_BUCKET: "files",
    HALLWAY_S3_ACCESS_KEY_ID: "test-key",
    HALLWAY_S3_SECRET_ACCESS_KEY: "test-secret",
  };
  let store;
  beforeAll(async () => {
    const local_dev = {
      experimental_s3_credentials: { accessKeyId: "test-key", secretAccessKey: "test-secret" },
    };
    const config = {
      name: "store",
      main: "empty.js",
      compatibility_date: "2026-12-08",
      r2_buckets: [{ binding: "FILES", bucket_name: "files", local_dev }],
    };
    await Bun.write(`${folder}/wrangler.json`, JSON.stringify(config));
    await Bun.write(`${folder}/empty.js`, "export default { fetch: () => new Response() };");
    store = await wranglerDev(folder, {}, ["--config", `${folder}/wrangler.json`]);
    env.HALLWAY_S3_ENDPOINT = `${store.url}/cdn-cgi/local/r2/s3`;
  });
  afterAll(() => store.stop());
  const objects = () =>
    new Bun.S3Client({
      endpoint: env.HALLWAY_S3_ENDPOINT,
      bucket: "files",
      accessKeyId: "test-key",
      secretAccessKey: "test-secret",
    }).list();
  suite("attachments", { env, targets: ["bun"] }, (context) =>
    cases(context, async () => (await objects()).contents?.length ?? 0),
  );
});
