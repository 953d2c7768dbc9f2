import { afterEach, expect, test } from "bun:test";
import { createServer } from "node:http";
import { asProblem } from "../../src/engine/storage/index.ts";
import { s3 } from "../../src/platform/bun/index.ts";

const TEXT = "0123456789";
const servers = [];
afterEach(() => servers.pop().close());

function whole(request, response) {
  const [, first = 0, last = 9] = /(\d+)-(\d+)?/.exec(request.headers.range) ?? [];
  if (request.headers.range) response.writeHead(206, { "content-range": `bytes ${first}-${last}/10` });
  response.end(TEXT.slice(first, Number(last) + 1));
}
const refuse = (status, code) => (_, response) =>
  response.writeHead(status).end(code && `<Error><Code>${code}</Code><Message>No</Message></Error>`);
const drop = (request) => request.socket.destroy();
function dropHalfway(request, response) {
  response.writeHead(200, { "content-length": 10 }).write(TEXT.slice(0, 4));
  setTimeout(() => drop(request), 50);
}

/** A store whose server gives these answers in turn, and then the last one again. */
async function storeThat(...answers) {
  const server = createServer((...exchange) =>
    (answers.length > 1 ? answers.shift() : answers[0])(...exchange),
  );
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  servers.push(server);
  const endpoint = `http://127.0.0.1:${server.address().port}`;
  return s3({ endpoint, bucket: "talks", accessKeyId: "id", secretAccessKey: "secret", retry: 0 });
}

const read = async (store, ...args) => new Response(await store.get("key", ...args)).text();
const statusOf = (work) =>
  work.then(
    () => 200,
    (error) => asProblem(error).status,
  );

test.each([
  ["a 503", refuse(503, "SlowDown")],
  ["a dropped connection", drop],
  ["a connection dropped halfway", dropHalfway],
])("a read gets past %s", async (_, failure) => {
  expect(await read(await storeThat(failure, whole), undefined, 10)).toBe(TEXT);
});

test.each([
  ["a 503", refuse(503, "SlowDown"), 503],
  ["a 502 with no body", refuse(502), 503],
  ["a dropped connection", drop, 503],
  ["a wrong key", refuse(403, "InvalidAccessKeyId"), 500],
  ["a wrong bucket", refuse(404, "NoSuchBucket"), 500],
])("%s that lasts is told apart", async (_, failure, status) => {
  const store = await storeThat(failure);
  const work = [read(store), store.put("key", new Blob([TEXT]).stream())];
  expect(await Promise.all(work.map(statusOf))).toEqual([status, status]);
});

test("an absent object is undefined, and one of the wrong size is refused, in a range too", async () => {
  const store = await storeThat(refuse(404, "NoSuchKey"), whole);
  expect(await store.get("key")).toBeUndefined();
  expect(await read(store, { offset: 2, length: 3 }, 10)).toBe("234");
  for (const range of [undefined, { offset: 2, length: 3 }])
    await expect(read(store, range, 11)).rejects.toThrow(/damaged/);
});
